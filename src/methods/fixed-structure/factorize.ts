// The factors of a given system, as Picasso and Colaneri use them.
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { build, identity, range, toRows } from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { integer, oneOf, parseOptions } from "../../options.js";
import { Affine, type LinearTermRows } from "../../solvers/affine.js";
import { LinearModel, type LinearOptions } from "../../solvers/builder.js";
import { Job, STOP_CHECKS } from "../../solvers/job.js";
import { finiteSequence } from "../../synthesis/fixed-order/common-denominator.js";
import { MAX_DEGREE } from "../../synthesis/fixed-structure/gap.js";
import { illConditioned } from "../../synthesis/fixed-structure/loop.js";
import { requireDiscrete } from "../../synthesis/fixed-structure/polynomials.js";
import {
  conditioned,
  exportFactors,
  FACTOR_METHODS,
  type FactorMethod,
  type FactorSide,
  type FirFactors,
  factorizes,
  factorsBy,
  flipped,
  rightFactors,
  sideCheck,
} from "./fir-factors.js";

/** The options of `firFactors`. */
export interface FirFactorsOptions {
  /** `"deadbeat"` by default. */
  method?: FactorMethod;
  /** `"right"` by default. */
  side?: FactorSide;
}

/** The options of `bestFirFactors`. */
export interface BestFirFactorsOptions extends LinearOptions {
  /** The length of N and of D. */
  taps: number;
  /** `"right"` by default. */
  side?: FactorSide;
}

const MAX_FACTORED_STATES = 200;

export function parseFactored(system: unknown): Realization & { readonly dt: number } {
  const model = parseSystem(system);
  requireDiscrete(model.dt, "system");
  const realization = realize(model);
  requireWithin(realization.A.rows, MAX_FACTORED_STATES, "For a factorization, the number of states");
  return { ...realization, dt: model.dt };
}

/**
 * Factors of finite impulse response for a discrete system, which hold to 1e-8 (Picasso and Colaneri, remark 2).
 *
 * `"deadbeat"` (default) takes them from a state feedback that reaches zero, `"common"` from the least common
 * denominator of all entries, and `"columns"` from that of each column, or of each row on the left. None is always best.
 *
 * @example
 * firFactors({ num: [2], den: [1, -0.5], dt: 1 }); // => { N: [[[2]]], D: [[[-0.5]]], side: "right" }
 */
export function firFactors(system: System, options?: FirFactorsOptions): FirFactors {
  const G = parseFactored(system);
  const { method = "deadbeat", side = "right" } = parseOptions(options, {
    method: oneOf(...FACTOR_METHODS),
    side: sideCheck,
  });
  return exportFactors(factorsBy(conditioned(G), method, side));
}

/**
 * Of all factors with this many taps, those with the least normN / (1 - normD), by one linear program. For a stable
 * system that bound tends to the peak gain as the taps grow. With too few the error is `inconclusive`.
 *
 * @example
 * const factors = await bestFirFactors({ b: [0, 1], a: [1, -1.2, 0.36] }, { taps: 40 });
 * factorizationBound(factors).upper.toFixed(4); // => "6.2500"
 */
export async function bestFirFactors(system: System, options: BestFirFactorsOptions): Promise<FirFactors> {
  const given = conditioned(parseFactored(system));
  const length = integer(1, MAX_DEGREE);
  const checks = { taps: length, side: sideCheck, ...STOP_CHECKS };
  const { taps = length(undefined, "taps"), side = "right", ...settings } = parseOptions(options, checks);
  const G = side === "right" ? given : dual(given);
  const [n, m] = [G.A.rows, G.D.cols];
  const [A, B, C, D] = [G.A, G.B, G.C, G.D].map(toRows);

  // Everything is multiplied by s = 1 / (1 - normD).
  const lp = new LinearModel();
  const s = lp.variable("s");
  const M = [
    toRows(identity(m)).map((row) => row.map((x) => s.times(x))),
    ...range(taps).map(() => lp.matrix("D", m, m)),
  ];
  const X = finiteSequence(lp, [n, m], taps, (state, k) =>
    Affine.addMatrices(Affine.product(A, state), Affine.product(B, M[k])),
  );
  const N = M.map((tap, k) =>
    n > 0 ? Affine.addMatrices(Affine.product(D, tap), Affine.product(C, X[k])) : Affine.product(D, tap),
  );
  const norm = (list: LinearTermRows[]): Affine => {
    const lines = list.map((tap) => (side === "right" ? tap : range(m).map((j) => tap.map((row) => row[j]))));
    return lp.rowSumNorm(lines[0].map((_, i) => lines.flatMap((tap) => Array.from(tap[i]))));
  };
  lp.atMost(norm(M.slice(1)), s.minus(1));
  const result = await lp.minimize(norm(N), new Job(settings));
  if (result.status === "infeasible") {
    const message = `No factors with ${taps} taps have a D of gain below 1. The system may still be stable: try more taps.`;
    throw new PeakgainError("inconclusive", message);
  }
  const values = M.map((tap) => result.value(tap));
  const found = rightFactors(
    G,
    values.map((tap) => build(m, m, (i, j) => tap[i][j] / result.value(s))),
  );
  if (!factorizes(G, found, 1e-7)) throw illConditioned();
  return exportFactors(side === "right" ? found : flipped(found));
}
