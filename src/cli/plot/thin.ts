/**
 * The points of a line that decide how it looks when its x is cut into this many columns: in each the first, the lowest,
 * the highest and the last. No peak is lost, however many points there are.
 */
export function thinned(x: ArrayLike<number>, y: ArrayLike<number>, columns: number): [number, number][] {
  const span = x[x.length - 1] - x[0] || 1;
  const columnOf = (k: number): number => Math.floor(((x[k] - x[0]) / span) * columns);
  const kept: number[] = [];
  for (let first = 0, end = 0; first < x.length; first = end) {
    let [low, high] = [first, first];
    for (end = first + 1; end < x.length && columnOf(end) === columnOf(first); end++) {
      if (y[end] < y[low]) low = end;
      if (y[end] > y[high]) high = end;
    }
    kept.push(...new Set([first, Math.min(low, high), Math.max(low, high), end - 1]));
  }
  const isFlat = (place: number): boolean => [-1, 1].every((side) => y[kept[place + side]] === y[kept[place]]);
  return kept.filter((_, place) => !isFlat(place)).map((k) => [x[k], y[k]]);
}
