// Works out how high and wide each block of a block matrix is.
import { describe, invalid, plural } from "../../errors.js";

interface Sized {
  readonly rows: number;
  readonly cols: number;
}

export const isMirror = (cell: unknown): cell is "*" => cell === "*";

function starts(sizes: (number | undefined)[]): number[] {
  const result = [0];
  for (const size of sizes) result.push(result[result.length - 1] + (size ?? 1));
  return result;
}

/** The parsed cells, and where each row and column of blocks starts. The last start is the whole size. */
export function blockSizes<T extends Sized>(
  rows: unknown,
  parse: (cell: unknown, name: string) => T,
): { given: (T | number | "*")[][]; tops: number[]; lefts: number[] } {
  if (!Array.isArray(rows)) throw invalid(`The blocks must be a list of rows, but they are ${describe(rows)}.`);
  const given = Array.from(rows, (row: unknown, i) => {
    if (!Array.isArray(row)) throw invalid(`Row ${i} of the blocks must be a list, but it is ${describe(row)}.`);
    if (row.length !== rows[0].length) {
      throw invalid(`Row ${i} has ${plural(row.length, "block")}, but row 0 has ${rows[0].length}.`);
    }
    return Array.from(row, (cell: unknown, j) =>
      typeof cell === "number" || isMirror(cell) ? cell : parse(cell, `The block [${i}][${j}]`),
    );
  });
  const heights: (number | undefined)[] = given.map(() => undefined);
  const widths: (number | undefined)[] = (given[0] ?? []).map(() => undefined);
  const squares: [number, number][] = [];
  given.forEach((row, i) => {
    row.forEach((cell, j) => {
      const source = isMirror(cell) ? given[j]?.[i] : cell;
      if (source === undefined || isMirror(source)) {
        throw invalid(`The block [${i}][${j}] is "*", but there is no block across the diagonal to transpose.`);
      }
      if (typeof source === "number") {
        if (source !== 0) squares.push([i, j]);
        return;
      }
      const [height, width] = isMirror(cell) ? [source.cols, source.rows] : [source.rows, source.cols];
      heights[i] ??= height;
      widths[j] ??= width;
      if (heights[i] === height && widths[j] === width) return;
      throw invalid(`The block [${i}][${j}] is ${height} by ${width}, but its place is ${heights[i]} by ${widths[j]}.`);
    });
  });
  for (const _ of squares) {
    for (const [i, j] of squares) [heights[i], widths[j]] = [heights[i] ?? widths[j], widths[j] ?? heights[i]];
  }
  return { given, tops: starts(heights), lefts: starts(widths) };
}
