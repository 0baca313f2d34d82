import { bytesOf } from '../../base/bytes.js';
import { KERNELS_BASE64 } from './kernels.generated.js';
import type { Kernels } from './kernels.js';

const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;
/** The kernels' own tables, and room to pass small arrays in. */
const STATIC_PAGES = 24;

/** The compiled code is the same for every instance, and holds no state. */
let compiled: WebAssembly.Module | undefined;

function kernelModule(): WebAssembly.Module {
  if (compiled) return compiled;
  const text = atob(KERNELS_BASE64);
  const binary = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) binary[i] = text.charCodeAt(i);
  compiled = new WebAssembly.Module(binary);
  return compiled;
}

const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/** Memory from `WasmInstance.borrow`, with two views of all the instance's memory. */
export interface Loan {
  readonly borrower: object;
  readonly address: number;
  readonly bytes: number;
  readonly halves: Uint16Array;
  readonly words: Int32Array;
}

/** One instance of the kernels in assembly/, and its memory. */
export class WasmInstance {
  readonly kernels: Kernels;
  private readonly memory: WebAssembly.Memory;
  private top: number;
  /** Memory from here on has never been written, so it is zero and costs nothing until it is. */
  private untouched = 0;
  private hasLentViews = false;
  private loan?: Loan;

  /** Growing would detach the views that `allocate` lent, so their room is set aside here. */
  constructor(capacityBytes: number) {
    this.memory = new WebAssembly.Memory({ initial: STATIC_PAGES + Math.ceil(capacityBytes / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory } });
    this.kernels = exports as unknown as Kernels;
    this.top = aligned(this.kernels.heapBase());
  }

  /** All the memory. Growing replaces it. */
  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  allocate(bytes: number, clears = true): Uint8Array {
    const usedBytes = clears ? Math.max(0, this.untouched - this.top) : 0;
    const address = this.reserve(bytes);
    this.hasLentViews = true;
    return new Uint8Array(this.memory.buffer, address, bytes).fill(0, 0, usedBytes);
  }

  /** Takes back all that was allocated after `last`. */
  freeAfter(last: ArrayBufferView): void {
    this.top = last.byteOffset + aligned(last.byteLength) + ALIGNMENT;
  }

  /** Calls `kernel` with the address of temporary, uncleared memory. */
  withScratch<Result>(bytes: number, kernel: (address: number) => Result): Result {
    const mark = this.top;
    try {
      return kernel(this.reserve(bytes));
    } finally {
      this.top = mark;
    }
  }

  /** The same, cleared. */
  withZeros<Result>(bytes: number, kernel: (address: number) => Result): Result {
    const usedBytes = Math.max(0, this.untouched - this.top);
    return this.withScratch(bytes, (address) => {
      new Uint8Array(this.memory.buffer, address, bytes).fill(0, 0, usedBytes);
      return kernel(address);
    });
  }

  /**
   * Temporary memory for a kernel that is called too often for `run`. `prepare` fills the start of it, and is not
   * called again while the same `borrower` is the only user of this instance.
   */
  borrow(borrower: object, bytes: number, prepare: (address: number) => void): Loan {
    if (this.loan?.borrower === borrower && this.loan.bytes >= bytes) return this.loan;
    const ample = bytes + (bytes >> 1);
    const address = this.withScratch(ample, (at) => {
      prepare(at);
      return at;
    });
    const { buffer } = this.memory;
    this.loan = { borrower, address, bytes: ample, halves: new Uint16Array(buffer), words: new Int32Array(buffer) };
    return this.loan;
  }

  /**
   * Calls `kernel` with the address of each array, `outputs` first. Arrays that live elsewhere are
   * copied in, and the outputs among them are copied back.
   */
  run<Result>(
    outputs: readonly ArrayBufferView[],
    inputs: readonly ArrayBufferView[],
    kernel: (...addresses: number[]) => Result,
  ): Result {
    const arrays = [...outputs, ...inputs];
    return this.withScratch(0, () => {
      const isInside = arrays.map((array) => array.buffer === this.memory.buffer);
      const addresses = arrays.map((array, i) => (isInside[i] ? array.byteOffset : this.reserve(array.byteLength)));
      const staged = (i: number) => new Uint8Array(this.memory.buffer, addresses[i], arrays[i].byteLength);
      for (let i = 0; i < arrays.length; i++) if (!isInside[i]) staged(i).set(bytesOf(arrays[i]));
      const result = kernel(...addresses);
      for (let i = 0; i < outputs.length; i++) if (!isInside[i]) bytesOf(arrays[i]).set(staged(i));
      return result;
    });
  }

  private reserve(bytes: number): number {
    const address = this.top;
    this.loan = undefined;
    // Vector loads may read a little past the end of an array.
    this.top += aligned(bytes) + ALIGNMENT;
    this.untouched = Math.max(this.untouched, this.top);
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) {
      if (this.hasLentViews) throw new RangeError(`the engine's capacity is ${missing} bytes short`);
      this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    }
    return address;
  }
}
