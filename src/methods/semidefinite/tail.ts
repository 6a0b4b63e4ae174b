import { centredOrThrow } from "../../analysis/robust/verdicts.js";
import { cornerSystems, inUnitSignals, possibleRates } from "../../analysis/robust-star/frozen.js";
import { atCorners, type StarProgram, withMultipliers } from "../../analysis/robust-star/inequalities.js";
import { requireMultiplier } from "../../analysis/robust-star/multiplier.js";
import { bestEllipsoid } from "../../analysis/robust-star/rate-search.js";
import { withGainBound } from "../../analysis/robust-star/star-norm.js";
import type { Realization } from "../../engine/response.js";
import { blocks, type Matrix, product, range, withRows } from "../../linalg/matrix.js";
import { markovLftOf } from "../../model/lft.js";
import type { System, Uncertain } from "../../model/types.js";
import { type Lft, lftBlocks } from "../../model/uncertain.js";
import { channelVertices, parseSplit, type SplitOptions } from "./split.js";

/** The options of `robustTailBound`. */
export interface RobustTailOptions extends SplitOptions {
  /** "full" by default. "none" takes every sequence of corners instead, which is exact for arbitrary variation. */
  multipliers?: "full" | "none";
}

/** The result of `robustTailBound`. */
export interface RobustTail {
  /** A bound on the peak gain of the Markov parameters after `last`. */
  upper: number;
  /** The rate of the ellipsoid that proves it. */
  lambda: number;
}

/** L_N of (2.43): the LFT whose impulse response is the tail. It has the parameters of last + 2 times, the newest first. */
export function tailLft(lft: Lft, last: number): Lft {
  const { A, B0, B1, C0, C1 } = lftBlocks(lft);
  const H = markovLftOf(lft, last + 1);
  const advanced = (B: Matrix, steps: number): Matrix => range(steps).reduce((X) => product(A, X), B);
  const B = blocks([...range(last + 2).map((k) => advanced(B0, k)), advanced(B1, last + 1)]);
  const C = blocks([withRows(C0, (last + 2) * C0.rows)], [C1]);
  return { ...H, system: { A, B, C, D: H.system.D } };
}

/** The same system along each sequence of corners. */
function tailCorners(corners: readonly Realization[], last: number): Realization[] {
  let reached = corners.map(({ B }) => B);
  for (let k = 0; k < last; k++) reached = reached.flatMap((X) => corners.map(({ A }) => product(A, X)));
  return reached.flatMap((X) => corners.map(({ A, C }) => ({ A, B: product(A, X), C, D: product(C, X) })));
}

/**
 * A bound on the peak gain of an uncertain impulse response after its Markov parameter `last`: the robust star norm
 * of that tail (Rieber 2007, theorem 2.8 and section 2.5.3). It also proves the system stable. Added to
 * `robustHeadBound`, it bounds the worst peak gain.
 *
 * About ten semidefinite programs are solved, each with 4 s^2 variables for s = (last + 2) times the size of the
 * uncertainty channel.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 0.5, A: [[1]] }] };
 * (await robustTailBound(lag, { last: 2 })).upper.toFixed(4); // => "0.5000"
 */
export async function robustTailBound(system: Uncertain<System>, options: RobustTailOptions): Promise<RobustTail> {
  const split = parseSplit(system, options, []);
  const { last, multipliers, tolerance, job } = split;
  const { lft, unit } = inUnitSignals(split.lft);
  const corners = cornerSystems(lft);
  const rates = possibleRates(lft, corners);
  const vertices = channelVertices(split, last + 2);
  let programAt: (lambda: number) => StarProgram;
  if (multipliers === "none") {
    const systems = tailCorners(corners, last);
    programAt = (lambda) => atCorners(systems, false, lambda, true);
  } else {
    requireMultiplier(vertices[0].length, vertices.length);
    const tail = tailLft(centredOrThrow(lft), last);
    programAt = (lambda) => withMultipliers(tail, vertices, lambda);
  }
  const { gainBound, lambda } = withGainBound(
    lft,
    await bestEllipsoid(programAt, rates, { discrete: true, unit, tolerance }, job),
  );
  return { upper: gainBound, lambda };
}
