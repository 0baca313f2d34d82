import { groupBy } from './group-by.js';

/** The first item that has the most frequent key. Sidecars store a result of this, so ties must always go this way. */
export function commonest<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item | undefined {
  let largest: Item[] = [];
  for (const group of groupBy(items, keyOf).values()) if (group.length > largest.length) largest = group;
  return largest[0];
}
