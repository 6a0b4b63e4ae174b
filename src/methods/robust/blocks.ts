// Robust stability and gain under dynamic, time-varying blocks of any size (Rieber 2007, theorems B.20 and B.21).
import { type Bounds, hasConverged, normTolerances } from "../../analysis/bounds.js";
import { entryNorms, rowTotals } from "../../analysis/robust/small-gain.js";
import { neumannSeries } from "../../engine/robust.js";
import { invalid, plural } from "../../errors.js";
import { add, block, blockDiagonal, build, type Matrix, product, range, scaled, select } from "../../linalg/matrix.js";
import { parseSystem } from "../../model/parse.js";
import { parseList } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { deadlineAfter, integer } from "../../options.js";

/** The result of `smallGainTest`. */
export interface SmallGainTest {
  /** Whether the loop is stable for all such blocks. Null if the spectral radius cannot be told from 1. */
  stable: boolean | null;
  /** The largest spectral radius over one row from each block. Blocks of a gain below 1 over this keep the loop stable. */
  spectralRadius: Bounds;
  /** Weights E for the blocks, under which the loop has a gain of about the spectral radius. */
  scales: number[];
  /** The worst gain from the other inputs to the other outputs, if there are both and the loop is stable. */
  gain?: Bounds;
}

const TOLERANCE = 1e-9;

const ones = (rows: number): Matrix => build(rows, 1, () => 1);

/**
 * The least x whose entry i is at least M x + load in every row of block i, or null if there is none. Each round takes
 * the row that asks for most (Howard's policy iteration), so no choice of rows is tried twice.
 */
function blockPeaks(M: Matrix, load: Matrix, rowsOf: readonly number[][]): Matrix | null {
  let chosen = rowsOf.map(([first]) => first);
  for (let round = 0; round < 1000; round++) {
    const peaks = neumannSeries(select(M, chosen, range(M.cols)), select(load, chosen, [0]));
    if (!peaks?.data.every(Number.isFinite)) return null;
    const asked = add(load, product(M, peaks)).data;
    const next = rowsOf.map((rows, i) =>
      rows.reduce((best, row) => (asked[row] > asked[best] * (1 + 1e-14) ? row : best), chosen[i]),
    );
    if (String(next) === String(chosen)) return peaks;
    chosen = next;
  }
  return null;
}

/** By bisection, which unlike the power method also closes on a reducible matrix. */
function largestRadius(M: Matrix, rowsOf: readonly number[][]): { lower: number; upper: number; scaling: Matrix } {
  const top = Math.max(...rowTotals(M, 0).data);
  const found = { lower: 0, upper: top, scaling: ones(M.cols) };
  for (
    let step = 0;
    step < 200 && found.upper - found.lower > 1e-12 * found.upper && found.upper > 1e-30 * top;
    step++
  ) {
    const middle = (found.lower + found.upper) / 2;
    const scaling = blockPeaks(scaled(M, 1 / middle), ones(M.rows), rowsOf);
    Object.assign(found, scaling ? { upper: middle, scaling } : { lower: middle });
  }
  return found;
}

function boundsOf(lower: number, upper: number, scale: number): Bounds {
  return {
    lower,
    upper,
    converged: hasConverged(lower, upper, normTolerances(TOLERANCE, lower, scale)),
    rigorous: false,
  };
}

/**
 * The exact test for a system whose first inputs and outputs close through square blocks of the given sizes, each any
 * causal, time-varying or nonlinear operator with a peak gain of at most 1 (Dahleh and Khammash's test).
 *
 * @example
 * const loop = { D: [[0.2, 0.3], [0.1, 0.8]], dt: 1 };
 * smallGainTest(loop, [1, 1]).spectralRadius.upper.toFixed(4); // => "0.8464"
 * smallGainTest(loop, [2]).spectralRadius.upper.toFixed(4); // => "0.9000"
 */
export function smallGainTest(system: System, blockSizes: number[]): SmallGainTest {
  const model = parseSystem(system);
  const sizes = Array.from(parseList(blockSizes, "blockSizes", "sizes"), (size, i) =>
    integer(1)(size, `blockSizes[${i}]`),
  );
  const m = sizes.reduce((sum, size) => sum + size, 0);
  const [p, q] = [model.outputs - m, model.inputs - m];
  if (m === 0) throw invalid("blockSizes is empty, but at least one block is needed.");
  if (p < 0 || q < 0) {
    throw invalid(
      `The blocks take ${plural(m, "input")} and as many outputs, but the system has ${model.inputs} and ${model.outputs}.`,
    );
  }
  const rowsOf = sizes.map((size, i) =>
    range(
      size,
      sizes.slice(0, i).reduce((sum, own) => sum + own, 0),
    ),
  );
  const norms = entryNorms(model, TOLERANCE / 1e3, deadlineAfter(60));
  const [lower, upper] = [norms.lower, norms.upper].map((M) => {
    const joined = product(block(M, 0, 0, M.rows, m), blockDiagonal(...sizes.map(ones)));
    const [loop, direct] = [block(joined, 0, 0, m, sizes.length), rowTotals(M, m)];
    const peaks = blockPeaks(loop, block(direct, 0, 0, m, 1), rowsOf);
    const gain = peaks && Math.max(...add(direct, product(joined, peaks)).data.subarray(m));
    return { radius: largestRadius(loop, rowsOf), gain };
  });
  const stable = upper.radius.upper < 1 ? true : lower.radius.lower >= 1 ? false : null;
  const weights = upper.radius.scaling.data;
  const hasGain = stable && p > 0 && q > 0;
  return {
    stable,
    spectralRadius: boundsOf(lower.radius.lower, upper.radius.upper, 1),
    scales: Array.from(weights, (weight) => weight / Math.max(...weights)),
    ...(hasGain &&
      lower.gain !== null &&
      upper.gain !== null && { gain: boundsOf(lower.gain, upper.gain, norms.scale) }),
  };
}
