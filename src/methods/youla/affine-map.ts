import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { at, build, frobenius, type Matrix, product, range, toRows } from "../../linalg/matrix.js";
import { decayLength, observabilityFactor } from "../../linalg/realization.js";
import { markovParameters, sandwich } from "../../linalg/sequence.js";
import { requireFinite } from "../../model/finite.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { integer, parseOptions } from "../../options.js";
import { parseFactors, type YoulaFactors } from "./factors.js";
import { exportSequence } from "./taps.js";

/** The options of `youlaAffineMap`. */
export interface AffineMapOptions {
  /** The length of Q. */
  taps: number;
  /** The length of the closed loop. By default, until H and U Q V have fallen to 1e-10 of their size. */
  samples?: number;
}

/** The result of `youlaAffineMap`. */
export interface AffineMap {
  /** The number of unknowns q: the entries of Q, tap by tap and within a tap row by row. */
  unknowns: number;
  /** The impulse response is `offset[k][i][j]` plus the dot product of `weights[k][i][j]` and q. */
  offset: number[][][];
  /** As `[time][output][input][unknown]`. */
  weights: number[][][][];
}

const NEGLIGIBLE = 1e-10;

function lengthOf(system: Realization): number {
  const Z = observabilityFactor(system);
  const size = Z ? Math.hypot(frobenius(system.D), frobenius(product(Z, system.B))) : 0;
  return decayLength(system, NEGLIGIBLE * size, MAX_RESPONSE);
}

/**
 * The impulse response of the closed loop as an affine function of the taps of Q, for a discrete plant. Any convex
 * demand on the closed loop is thereby a convex one on the taps (Rieber 2007, section 3.2).
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const map = youlaAffineMap(youlaFactors(plant, { F: [[-2]], L: [[-2]] }), { taps: 2, samples: 4 });
 * map.offset.flat(2); // => [0, 1, 2, 0]
 * map.weights.flat(2); // => [[0, 0], [0, 0], [1, 0], [0, 1]]
 */
export function youlaAffineMap(factors: YoulaFactors, options: AffineMapOptions): AffineMap {
  const { H, U, V, dt } = parseFactors(factors);
  const settings = parseOptions(options, { taps: integer(1), samples: integer(1) });
  const { taps } = settings;
  if (taps === undefined) throw invalid("Give the length of Q as the option taps.");
  if (dt === 0) {
    throw new PeakgainError(
      "unsupported",
      "The plant is continuous, so Q has no taps. Sample the plant, or call youlaClosedLoop on a basis of your own.",
    );
  }
  const { samples = Math.max(lengthOf(H), taps + lengthOf(U) + lengthOf(V)) } = settings;
  const [nz, nw, width] = [H.D.rows, H.D.cols, U.D.cols * V.D.rows];
  const unknowns = taps * width;
  requireWithin(samples * nz * nw * unknowns, MAX_RESPONSE, "The number of weights", " Ask for fewer taps or samples.");

  const finite = (X: Matrix): Matrix => requireFinite(X, "The closed loop");
  const unitTap = (entry: number): Matrix => build(1, width, (_, other) => Number(other === entry));
  const responses = range(width).map((entry) => finite(sandwich(U, unitTap(entry), V, samples)));
  const weightsOf = (k: number, i: number): Matrix =>
    build(nw, unknowns, (j, unknown) => {
      const lag = k - Math.floor(unknown / width);
      return lag < 0 ? 0 : at(responses[unknown % width], lag, i * nw + j);
    });
  return {
    unknowns,
    offset: exportSequence(finite(markovParameters(H, samples)), nz),
    weights: range(samples).map((k) => range(nz).map((i) => toRows(weightsOf(k, i)))),
  };
}
