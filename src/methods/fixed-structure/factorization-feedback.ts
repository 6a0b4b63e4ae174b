import { solve } from "../../engine/linalg.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { add, blocks, build, largest, type Matrix, product, toRows, transpose } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import { formatPole, leastStableFirst, modulus, spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { isRounded } from "../../model/model.js";
import { parseFields } from "../../model/parse.js";
import { parsePlant } from "../../model/plant.js";
import type { Plant, System } from "../../model/types.js";
import { oneOf, parseOptions, positive } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import { illConditioned } from "../../synthesis/fixed-structure/loop.js";
import {
  boundsOf,
  type FactorizationBound,
  provedBound,
  requireStrictlyCausal,
  underFeedback,
} from "./factorization.js";
import { parseFactored } from "./factorize.js";
import {
  conditioned,
  exportFactors,
  FACTOR_METHODS,
  type FirFactors,
  factorizes,
  factorsBy,
  parseFactors,
  type Taps,
} from "./fir-factors.js";

/** The options of `factorizationFeedback`. */
export interface FactorizationFeedbackOptions extends JobOptions {
  /** By default every method of `firFactors` is tried on both sides, and the smallest bound is kept. */
  factors?: FirFactors;
  /** A bound that has to be met. */
  gamma?: number;
  /** `"least-bound"` by default. `"closed-form"` meets `gamma` exactly, for one input and as many outputs as states. */
  method?: "least-bound" | "closed-form";
}

/** The result of `factorizationFeedback`. */
export interface FactorizationDesign extends Design, FactorizationBound {
  /** Those of the open loop that the bound came from. */
  factors: FirFactors;
}

const same = (X: Matrix, Y: Matrix): boolean => X.rows === Y.rows && X.cols === Y.cols && largest(add(X, Y, -1)) === 0;

/** A system from u to y, or a plant whose w enters with u and whose z is y. */
function parseMatched(input: unknown): WideRealization & { readonly dt: number } {
  const fields = parseFields(input);
  if (fields.nmeas === undefined && fields.ncon === undefined) return parseFactored(input);
  const whole = parseFactored(input);
  requireStrictlyCausal(whole.D);
  const { A, B1, B2, C1, C2, D22, approximate } = parsePlant(input);
  if (same(B1, B2) && same(C1, C2)) return { A, B: B2, C: C2, D: D22, approximate, dt: whole.dt };
  throw new PeakgainError("unsupported", "This design is for a plant whose w enters as u does, and whose z is y.");
}

/** Corollary 2. On the right each row of K is a fit of least absolute deviation, and the sum solves them all. */
async function leastBound({ N, M, side }: Taps, job: Job): Promise<Matrix> {
  const lp = new LinearModel();
  const K = lp.matrix("K", N[0].cols, N[0].rows);
  const taps = N.slice(1).map((tap, k) => {
    const feedback = side === "right" ? Affine.product(K, toRows(tap)) : Affine.product(toRows(tap), K);
    return Affine.addMatrices(toRows(M[k + 1]), feedback, -1);
  });
  const rows = toRows(M[0]).map((_, i) => lp.norm1(taps.flatMap((tap) => tap[i])));
  const gain = (await lp.minimize(side === "right" ? Affine.sum(rows) : lp.max(rows), job)).value(K);
  return build(gain.length, gain[0].length, (i, j) => gain[i][j]);
}

/** Proposition 3: K N = D + f, where the taps f are equal and sum to 1 - normN / gamma. */
function closedForm(taps: Taps, gamma: number): Matrix {
  const [N, D] = [blocks(taps.N.slice(1)), blocks(taps.M.slice(1))];
  const { normN } = boundsOf(taps);
  const target = build(D.cols, 1, (k) => D.data[k] + Math.max(0, 1 - normN / gamma) / D.cols);
  const K = taps.side === "right" && D.rows === 1 && N.rows === N.cols && solve(transpose(N), target);
  if (K) return transpose(K);
  throw new PeakgainError("unsupported", "The closed form needs one input, and outputs that determine the state.");
}

function allFactors(system: Realization, closed: boolean): Taps[] {
  const G = conditioned(system);
  if (closed) return [factorsBy(G, "deadbeat", "right")];
  const all = (["right", "left"] as const).flatMap((side) =>
    FACTOR_METHODS.flatMap((method) => {
      try {
        return [factorsBy(G, method, side)];
      } catch (error) {
        if (error instanceof PeakgainError && error.code === "solver-failed") return [];
        throw error;
      }
    }),
  );
  if (all.length === 0) throw illConditioned();
  return all;
}

/** The factors prove only that the transfer matrix is stable, and a mode outside it stays where it is. */
function requireHiddenModesStable({ A, B, C }: Realization, K: Matrix): void {
  const [pole] = leastStableFirst(spectrum(add(A, product(B, K, C))), true);
  if (!pole || modulus(pole) < 1) return;
  const message = `The mode at ${formatPole(pole)} is hidden from u or from y, and does not decay.`;
  throw new PeakgainError("not-stabilizable", message);
}

/**
 * The static gain K with the least factorization bound on the peak gain from e to y under u = K y + e, for a discrete
 * system without feedthrough (Picasso and Colaneri, corollary 2 and proposition 3). The best bound need not come with the
 * best true `gain`. If no gain brings the bound to `gamma`, or makes it apply at all, the error is `inconclusive`.
 *
 * @example
 * (await factorizationFeedback({ num: [2], den: [1, -3], dt: 1 })).controller.D; // => [[-1.5]]
 */
export async function factorizationFeedback(
  system: System | Plant,
  options?: FactorizationFeedbackOptions,
): Promise<FactorizationDesign> {
  const G = parseMatched(system);
  requireStrictlyCausal(G.D);
  const checks = { ...JOB_CHECKS, factors: parseFactors, gamma: positive, method: oneOf("least-bound", "closed-form") };
  const { factors, gamma = Infinity, method, ...settings } = parseOptions(options, checks);
  const closed = method === "closed-form";
  if (closed && gamma === Infinity) throw invalid('The method "closed-form" needs gamma.');
  const fits = factors?.N[0].rows === G.D.rows && factors.N[0].cols === G.D.cols && factorizes(G, factors, 1e-7);
  if (factors && !fits) throw invalid("factors do not multiply to this system.");
  const job = new Job(settings);

  const designs: { open: Taps; K: Matrix; level: number; normD: number }[] = [];
  for (const open of factors ? [factors] : await job.prepare(() => allFactors(G, closed))) {
    if (job.expired && designs.length > 0) break;
    const K = closed ? closedForm(open, gamma) : await leastBound(open, job);
    const { bound, entrywise, normD } = boundsOf(underFeedback(open, K));
    designs.push({ open, K, level: Math.min(bound, entrywise, Number.MAX_VALUE), normD });
  }
  const [{ open, K }] = designs.sort((x, y) => x.level - y.level || x.normD - y.normD);
  const proved = provedBound(underFeedback(open, K), () => loopOf(G, K), job);
  if (proved.upper > gamma * (1 + 1e-8)) {
    const message = `The least bound is ${Number(proved.upper.toPrecision(7))}, above gamma. The true gain may still be brought below it.`;
    throw new PeakgainError("inconclusive", message);
  }
  job.report({ lower: 0, upper: proved.upper });
  return { controller: exportRealization(staticGain(K), G.dt), ...proved, factors: exportFactors(open) };
}

function loopOf(G: Realization, K: Matrix): Realization {
  requireHiddenModesStable(G, K);
  const { A, B, C, D } = G;
  const loop = lowerFractional(
    { A, B1: B, B2: B, C1: C, C2: C, D11: D, D12: D, D21: D, D22: D, approximate: isRounded(G) },
    staticGain(K),
  );
  if (!loop) throw illConditioned();
  return loop;
}
