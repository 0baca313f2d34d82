// The packet API against the npm package raptorq: bytes to packets and back, on one thread, set-up included.
import { deepStrictEqual } from 'node:assert';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Decoder, Encoder, initSync } from 'raptorq/raptorq.js';
import { Random } from '../../dist/base/random.js';
import { designPackets, encodePackets, PacketDecoder } from '../../dist/packets.js';
import { bestSeconds, publish, table } from '../support.js';

const [DATA_PACKETS, PACKET_BYTES, LOSS, RUNS] = [8192, 1280, 0.035, 25];
const file = randomBytes(DATA_PACKETS * PACKET_BYTES);
initSync(readFileSync(new URL(import.meta.resolve('raptorq/raptorq_bg.wasm'))));

function survivors(packets) {
  const lost = new Set(new Random(1).permutation(packets.length).subarray(0, Math.round(LOSS * packets.length)));
  return packets.filter((_, i) => !lost.has(i));
}

async function timed(work) {
  let result;
  const seconds = await bestSeconds(() => {
    result = work();
  }, RUNS);
  return { megabytesPerSecond: file.length / 1e6 / seconds, result };
}

async function measure(encode, decode) {
  const encoding = await timed(encode);
  const received = survivors(encoding.result);
  const decoding = await timed(() => decode(received));
  deepStrictEqual(Buffer.from(decoding.result), file);
  return { packets: encoding.result.length, speeds: [encoding.megabytesPerSecond, decoding.megabytesPerSecond] };
}

const description = designPackets({ bytes: file.length, loss: LOSS, packetBytes: PACKET_BYTES });
const ours = await measure(
  () => encodePackets(description, file),
  (packets) => {
    const decoder = new PacketDecoder(description);
    for (const packet of packets) decoder.add(packet);
    return decoder.files()[0];
  },
);
const theirs = await measure(
  () => {
    const encoder = Encoder.with_defaults(file, PACKET_BYTES);
    const packets = encoder.encode(ours.packets - DATA_PACKETS);
    encoder.free();
    return packets;
  },
  (packets) => {
    const decoder = Decoder.with_defaults(BigInt(file.length), PACKET_BYTES);
    let result;
    for (let i = 0; !result && i < packets.length; i++) result = decoder.decode(packets[i]);
    decoder.free();
    return result;
  },
);

const row = (name, { packets, speeds }) => [name, packets, ...speeds.map((speed) => `${speed.toFixed(0)} MB/s`)];
const ratios = ours.speeds.map((speed, i) => `${(speed / theirs.speeds[i]).toFixed(1)} times`);
const { version } = JSON.parse(readFileSync(new URL(import.meta.resolve('raptorq/package.json')), 'utf8'));
publish(
  'packets.md',
  'raptorq',
  table(
    ['', 'Packets', 'Encode', 'Decode, 3.5% lost'],
    [row('listrec', ours), row(`raptorq ${version}`, theirs), ['Ratio', '', ...ratios]],
  ),
);
