// The exports of assembly/index.ts, as JavaScript sees them. The files there say what each one does.

/** A place in the instance's memory. */
type Address = number;

export interface Kernels {
  heapBase(): Address;
  copy(target: Address, source: Address, bytes: number): void;

  countDifferent(a: Address, b: Address, bytes: number): number;
  period(data: Address, bytes: number): number;

  /** The result is signed, as every 32-bit result of WebAssembly is. */
  crc32(data: Address, bytes: number): number;
  crc32Units(target: Address, data: Address, bytes: number, unitBytes: number, strideBytes: number): void;
  rollCrc(
    crc: Address,
    data: Address,
    windowBytes: number,
    steps: number,
    tables: Address,
    filter: Address,
    filterShift: number,
  ): number;

  setBuckets(buckets: Address, counts: Address, perLane: number, twists: Address, rowBytes: number): void;
  addMissing(offset: number, bytes: number): void;
  vote(word: Address, offset: number, copies: Address, count: number, bytes: number): void;

  expTable(): Address;
  logTable(): Address;
  tabulateNibbles(): void;
  runProgram(rows: Address, rowBytes: number, program: Address, count: number): void;
  addMatrixProduct(
    targets: Address,
    targetCount: number,
    factors: Address,
    sources: Address,
    sourceCount: number,
    rowBytes: number,
  ): void;
  addConjugateProducts(
    targets: Address,
    uses: Address,
    useCount: number,
    factors: Address,
    rowCount: number,
    sources: Address,
    sourceCount: number,
    rowBytes: number,
    scratch: Address,
    stripBytes: number,
  ): void;
  factorColumns(
    matrix: Address,
    height: number,
    width: number,
    first: number,
    count: number,
    pivotRows: Address,
    factors: Address,
    isPivot: Address,
    tile: Address,
    modulus: number,
  ): void;
  matrixSyndrome(
    target: Address,
    symbols: Address,
    rowBytes: number,
    rows: Address,
    degree: number,
    matrix: Address,
    checks: number,
  ): void;
  hornerSyndrome(
    target: Address,
    symbols: Address,
    rowBytes: number,
    rows: Address,
    count: number,
    rowLimit: number,
    twists: Address,
  ): void;
  addWindow(
    syndromes: Address,
    vertices: number,
    degree: number,
    rowAt: Address,
    cursors: Address,
    rowZero: Address,
    rowBytes: number,
    firstRow: number,
    rowLimit: number,
    twists: Address,
  ): void;
  addRows(
    syndromes: Address,
    word: Address,
    rowBytes: number,
    firstRow: number,
    endRow: number,
    rowEnds: Address,
    twists: Address,
    symbol: Address,
  ): void;
  setRowGaps(shift: number, gap: number): void;
  addTwisted(target: Address, source: Address, rowBytes: number, twist: number): void;

  tabulateMatrix(
    tables: Address,
    matrix: Address,
    degree: number,
    checks: number,
    modulus: number,
    column: Address,
  ): void;
  tabledSyndrome(
    target: Address,
    symbols: Address,
    rowBytes: number,
    rows: Address,
    degree: number,
    tables: Address,
    checks: number,
    column: Address,
  ): void;
  solveVertex(
    answer: Address,
    block: Address,
    symbolCount: number,
    choices: number,
    width: number,
    tables: Address,
    degree: number,
    checks: number,
    modulus: number,
    scratch: Address,
  ): number;
  gatherRecords(
    block: Address,
    counts: Address,
    edges: Address,
    degree: number,
    records: Address,
    recordBytes: number,
    choices: number,
    symbolBytes: number,
  ): void;
  tieRecords(
    answer: Address,
    block: Address,
    edges: Address,
    degree: number,
    records: Address,
    recordBytes: number,
    choices: number,
    symbolBytes: number,
  ): number;

  setLaneCode(
    vertices: number,
    degree: number,
    rowBytes: number,
    rowAt: Address,
    rowEnds: Address,
    twists: Address,
  ): void;
  setLaneWord(word: Address, syndromes: Address, corrected: Address, trusted: Address): void;
  decodeLane(lane: number, doubts: Address, doubtCount: number, scratch: Address): number;
}
