// Small helpers for numbers and lists.

/** @type {<T>(items: T[]) => T[]} */
export const distinct = (items) => [...new Set(items)];
export const total = (values) => values.reduce((sum, value) => sum + value, 0);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least and the greatest of any number of values. */
export const extent = (values) =>
  values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );

/** The last position in a rising list whose key is at most `value`, or -1. */
export function lastUpTo(items, value, key = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
