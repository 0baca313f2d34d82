export const WIDTH = 480;
export const HEIGHT = 360;
const HEADER_BYTES = 54;
const PIXELS = WIDTH * HEIGHT;

/** A 24-bit BMP file, top row first. At this width its rows need no padding. */
export function encodeBitmap({ data }: ImageData): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(HEADER_BYTES + 3 * PIXELS);
  const header = new DataView(bytes.buffer);
  const [planes, bitsPerPixel, infoBytes] = [1, 24, 40];
  const fields = [bytes.length, 0, HEADER_BYTES, infoBytes, WIDTH, -HEIGHT, planes | (bitsPerPixel << 16)];
  bytes.set(new TextEncoder().encode('BM'));
  for (const [i, field] of fields.entries()) header.setInt32(2 + 4 * i, field, true);
  for (let pixel = 0; pixel < PIXELS; pixel++) {
    for (let channel = 0; channel < 3; channel++)
      bytes[HEADER_BYTES + 3 * pixel + channel] = data[4 * pixel + 2 - channel];
  }
  return bytes;
}

/** The pixels of such a file, whatever has become of its header. */
export function decodeBitmap(bytes: Uint8Array): ImageData {
  const image = new ImageData(WIDTH, HEIGHT);
  const data = image.data.fill(255);
  for (let pixel = 0; pixel < PIXELS; pixel++) {
    for (let channel = 0; channel < 3; channel++)
      data[4 * pixel + 2 - channel] = bytes[HEADER_BYTES + 3 * pixel + channel];
  }
  return image;
}
