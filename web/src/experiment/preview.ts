import { fileOf } from '../work/bytes.js';
import { HEIGHT, WIDTH } from './bitmap.js';

const MAP_COLUMNS = WIDTH / 4;
const MAP_ROWS = HEIGHT / 4;
const WRONG = [240, 84, 60, 255];

/**
 * Any file as a picture: a grid of bytes sampled evenly from it, shaded by value and red where wrong.
 * With an `area` below 1, the picture shrinks to that share of a full one.
 */
export function byteMap(bytes: Uint8Array, original: Uint8Array, area = 1): ImageData {
  const image = new ImageData(MAP_COLUMNS, MAP_ROWS);
  const [columns, rows] = [MAP_COLUMNS, MAP_ROWS].map((side) => Math.ceil(side * Math.sqrt(Math.min(1, area))));
  const corner = ((MAP_ROWS - rows) >> 1) * MAP_COLUMNS + ((MAP_COLUMNS - columns) >> 1);
  for (let cell = 0; cell < columns * rows && bytes.length > 0; cell++) {
    const at = Math.floor((cell * bytes.length) / (columns * rows));
    const shade = bytes[at] / 2;
    const pixel = corner + Math.floor(cell / columns) * MAP_COLUMNS + (cell % columns);
    image.data.set(bytes[at] === original[at] ? [36 + shade, 56 + shade, 120 + shade, 255] : WRONG, 4 * pixel);
  }
  return image;
}

/** The picture in a file, if the browser knows its format. */
export async function decodePicture(bytes: Uint8Array): Promise<ImageData | undefined> {
  const bitmap = await createImageBitmap(fileOf(bytes, '')).catch(() => undefined);
  if (!bitmap) return undefined;
  const scale = Math.min((2 * WIDTH) / bitmap.width, (2 * HEIGHT) / bitmap.height);
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * scale));
  const pen = new OffscreenCanvas(width, height).getContext('2d');
  pen?.drawImage(bitmap, 0, 0, width, height);
  bitmap.close();
  return pen?.getImageData(0, 0, width, height);
}
