// The local peaks of a finite response's largest singular value, and the inequalities that touch it there.
import { fourier, fourierOnGrid, type Spectrum } from "../../engine/fourier.js";
import { svd } from "../../engine/linalg.js";
import { largestSingularValues } from "../../engine/systems.js";
import {
  at,
  block,
  blocks,
  build,
  largest,
  type Matrix,
  range,
  reshape,
  rowVector,
  scaled,
  withRows,
} from "../../linalg/matrix.js";
import { significantLength } from "../../linalg/sequence.js";

/** u v* for unit vectors, as one row. Its real inner product with a response at `angle` is at most the H-infinity norm. */
export interface Atom extends Spectrum {
  readonly angle: number;
}

/** The fewest grid points for each sample of the response, which is six for the narrowest lobe. */
const DENSITY = 3;
/** A peak can stand this far above the grid. */
const UNSEEN = 1.15;

function gainsAt(X: Matrix, rows: number, angles: number[]): Float64Array {
  const { re, im } = fourier(X, angles);
  return largestSingularValues(re, im, rows);
}

/** The vertex of the parabola through three values, in steps from the middle one. */
function vertex(before: number, middle: number, after: number): number {
  const shift = (after - before) / (2 * (2 * middle - before - after));
  return 2 * middle > before + after ? Math.max(-1, Math.min(1, shift)) : 0;
}

/** One atom for each singular value above `level`. */
function atomsAt({ re, im }: Spectrum, row: number, rows: number, angle: number, level: number): Atom[] {
  const cols = re.cols / rows;
  const [x, y] = [re, im].map((X) => reshape(block(X, row, 0, 1, X.cols), rows, cols));
  const { U, values, V } = svd(blocks([x, scaled(y, -1)], [y, x]));
  const pairs = range(Math.min(rows, cols)).filter((k) => values.data[2 * k] > level);
  return pairs.map((pair) => {
    const u = (i: number): number => at(U, i, 2 * pair);
    const v = (j: number): number => at(V, j, 2 * pair);
    const flat = (entry: (i: number, j: number) => number): Matrix => reshape(build(rows, cols, entry), 1, re.cols);
    return {
      angle,
      re: flat((i, j) => u(i) * v(j) + u(rows + i) * v(cols + j)),
      im: flat((i, j) => u(rows + i) * v(j) - u(i) * v(cols + j)),
    };
  });
}

/** The largest gain of a response with this many `rows`, and the atoms at every local peak above `level`. */
export function gainPeaks(response: Matrix, rows: number, level: number): { largest: number; atoms: Atom[] } {
  const size = response.data.reduce((sum, x) => sum + Math.abs(x), 0);
  const X = withRows(response, significantLength(response, 1e-11 * size));
  const coarse = fourierOnGrid(X, DENSITY * Math.max(8, significantLength(X, 1e-5 * size)));
  const grid = largestSingularValues(coarse.re, coarse.im, rows);
  const count = grid.length - 1;
  let step = Math.PI / count;
  const highest = largest(rowVector(grid));
  const floor = Math.min(level, highest) / UNSEEN;
  const mirrored = (m: number): number => grid[count - Math.abs(count - Math.abs(m))];
  let angles = range(count + 1)
    .filter((m) => grid[m] >= floor && grid[m] >= mirrored(m - 1) && grid[m] >= mirrored(m + 1))
    .map((m) => step * (m + vertex(mirrored(m - 1), grid[m], mirrored(m + 1))));
  step /= 8;
  const near = gainsAt(
    X,
    rows,
    angles.flatMap((angle) => [angle - step, angle, angle + step]),
  );
  angles = angles.map((angle, k) => angle + step * vertex(near[3 * k], near[3 * k + 1], near[3 * k + 2]));
  const spectrum = fourier(X, angles);
  const peaks = largestSingularValues(spectrum.re, spectrum.im, rows);
  return {
    largest: Math.max(highest, largest(rowVector(peaks))),
    atoms: angles.flatMap((angle, k) => (peaks[k] > level ? atomsAt(spectrum, k, rows, angle, level) : [])),
  };
}
