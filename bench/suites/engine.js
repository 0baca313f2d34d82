// One core: the library against one pass of SHA-256, and the SIMD engine against the reference.
import { deepStrictEqual, ok } from 'node:assert';
import { hash } from 'node:crypto';
import { ReferenceEngine } from '../../dist/algebra/engine/reference.js';
import { SimdEngine } from '../../dist/algebra/engine/simd.js';
import { Random } from '../../dist/base/random.js';
import { operationsOf } from '../../dist/codes/tanner/erasure-plan.js';
import { Field, randomGraph, reedSolomonCode, TannerCode } from '../../dist/codes.js';
import { protect, verify } from '../../dist/index.js';
import { MiB, randomBytes } from '../damage.js';
import { bestSeconds, publish, table } from '../support.js';

const data = randomBytes(256 * MiB);
let sidecar;
const hashing = await bestSeconds(() => hash('sha256', data));
const protecting = await bestSeconds(() => {
  sidecar = protect(data);
});
ok(verify(data, sidecar).sidecar === 'intact');

const field = Field.of(65_536);
const code = new TannerCode(randomGraph(750, 176, 1), reedSolomonCode(field, 176, 4), 64);
const { plan } = code.encoder;
const word = new Random(1).elements(code.length * code.width, field.order);

/** The arithmetic of encoding: all syndromes, then the row operations that solve for the parity. */
async function encode(engine) {
  const rows = new Uint16Array(plan.rowCount * code.width);
  const seconds = await bestSeconds(() => {
    engine.syndromes(
      rows.fill(0).subarray(0, plan.syndromeRows * code.width),
      word,
      code.width,
      code.graph.edgeAt,
      code.inner,
    );
    engine.multiplyAdd(rows, code.width, operationsOf(plan));
  });
  return { rows, seconds };
}
const simd = await encode(new SimdEngine(field));
const reference = await encode(new ReferenceEngine(field));
deepStrictEqual(simd.rows, reference.rows);

const speed = (bytes, seconds) => `${Math.round(bytes / seconds / 1e6).toLocaleString('en-US')} MB/s`;
const rows = [
  ['SHA-256 of 256 MiB, with node:crypto', speed(data.length, hashing), ''],
  ['`protect` on the same bytes', speed(data.length, protecting), `${(protecting / hashing).toFixed(1)} times as long`],
  ['Encoding 8 MiB at rate 0.95, reference engine', speed(word.byteLength, reference.seconds), ''],
  [
    'The same, SIMD engine',
    speed(word.byteLength, simd.seconds),
    `${(reference.seconds / simd.seconds).toFixed(0)} times as fast`,
  ],
];
publish('benchmarks.md', 'engine', table(['One thread', 'Speed', 'Against the row above'], rows));
