/** Each vertex's degree, from the ends of all edges, and the median: the degree that a regular graph was meant to have. */
export function countDegrees(ends: Iterable<number>, vertexCount: number): { degrees: Uint32Array; median: number } {
  const degrees = new Uint32Array(vertexCount);
  for (const vertex of ends) degrees[vertex]++;
  return { degrees, median: degrees.toSorted()[vertexCount >> 1] };
}
