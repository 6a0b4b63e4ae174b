// The E-Q iteration as the thesis runs it: a finite Q of a given length, on given Youla gains.

import { solve } from "../../engine/linalg.js";
import { invalid, PeakgainError } from "../../errors.js";
import { at, blockDiagonal, identity, type Matrix, product, range, scaled, toRows } from "../../linalg/matrix.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import { parsePlant } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant, Uncertain } from "../../model/types.js";
import { channelSize, perChannel } from "../../model/uncertain.js";
import { integer, oneOf, parseOptions } from "../../options.js";
import { GRACE, Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import { provedNorms } from "../../synthesis/design.js";
import { optional } from "../../synthesis/robust/iteration.js";
import { type CentredPlant, parseCentredPlant } from "../../synthesis/robust/plant.js";
import { loopRadius, lumped, smallGain, withTrace } from "../../synthesis/robust/small-gain.js";
import { requireSolvable } from "../../synthesis/robust/synthesize.js";
import { parseTerms, type Term } from "../../synthesis/terms.js";
import { type YoulaOptions, youlaFactors } from "../youla/factors.js";
import { youlaController } from "../youla/parameter.js";
import { ScaledProgram } from "./program.js";

/** The options of `eqIteration`. */
export interface EqIterationOptions extends YoulaOptions, Omit<JobOptions, "onProgress"> {
  /** The length of Q, which is the thesis' N + 1. */
  taps: number;
  /** The most Q steps, 10 by default. With 0, the gain is minimised for the first scales, which stay fixed. */
  iterations?: number;
  /** The first scale E, with z0 = E z0', which has to commute with the parameters. The identity by default. */
  scale?: number[][];
  /** "gain" by default. "radius" is (5.13), the spectral radius of all the norms, which is not a gain. */
  objective?: "gain" | "radius";
  /** Peak gains that the nominal loop has to keep to, as (5.14). The indices count w0 and z0; these outputs leave z1. */
  terms?: Term[];
}

/** The result of `eqIteration`. */
export interface EqIteration {
  /** To be connected as u = K y. */
  controller: ExplicitStateSpace;
  /** The worst peak gain against time-varying blocks. Null if the loop is not proved stable against them. */
  upper: number | null;
  /** The last scales, in the units of the first. */
  scales: number[];
  /** The objective after each Q step. Null while the loop fails the test of stability. */
  values: (number | null)[];
  /** Proved bounds on the 1-norm of each entry of the loop from (w0, w1) to (z0, z1). */
  norms: number[][];
}

function scaledPlant(
  { system, parameters, nmeas, ncon, dt }: CentredPlant,
  given?: Matrix,
): ExplicitStateSpace & Plant {
  const r = channelSize(parameters);
  const owners = perChannel(parameters, range(parameters.length));
  const E = given ?? identity(r);
  const commutes =
    E.rows === r &&
    E.cols === r &&
    range(r).every((i) => range(r).every((j) => owners[i] === owners[j] || at(E, i, j) === 0));
  const inverse = commutes && solve(E, identity(r));
  if (!inverse) throw invalid(`scale must be regular and ${r} by ${r}, with one diagonal block for each parameter.`);
  const { A, B, C, D } = system;
  const [left, right] = [blockDiagonal(inverse, identity(D.rows - r)), blockDiagonal(E, identity(D.cols - r))];
  return {
    ...exportRealization({ A, B: product(B, right), C: product(left, C), D: product(left, D, right) }, dt),
    nmeas,
    ncon,
  };
}

/** The Perron vector of the lumped norms with the rows of z1 taken as one, scaled so that w1 has the scale 1. */
function perronScales(M: Matrix): { signals: number[]; value: number } {
  const r = M.cols - 1;
  let signals = range(r).fill(1);
  let [low, high] = [loopRadius(M), 2 * M.data.reduce((sum, x) => sum + x, 0)];
  while (high - low > 1e-12 * high) {
    const middle = (low + high) / 2;
    const found = smallGain(scaled(M, 1 / middle));
    if (found && found.gain <= 1) [high, signals] = [middle, [...found.signals]];
    else low = middle;
  }
  return { signals, value: high };
}

/**
 * Robust l1 synthesis by alternating linear programs in Q with the exact step in the scales E (Rieber 2007, section
 * 4.5.1). On `augmentPlant(plant)` it gives the auxiliary controller of the thesis' scheduling. The result depends on
 * `taps`, F and L, and is a local optimum at best: `synthesizeRobust` has none of these limits.
 *
 * @example
 * const plant = { A: [[1]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: -0.5, max: 0.5, A: [[1]] }] };
 * const { upper, scales } = await eqIteration(plant, { taps: 3, F: [[-1]], L: [[-1]] });
 * [upper.toFixed(4), scales[0].toFixed(4)]; // => ["2.0000", "2.0000"]
 */
export async function eqIteration(input: Uncertain<Plant>, options: EqIterationOptions): Promise<EqIteration> {
  const centred = parseCentredPlant(input);
  requireSolvable(centred, "peak");
  const { rows, cols } = centred.system.D;
  const [r, nz, nw] = [channelSize(centred.parameters), rows - centred.nmeas, cols - centred.ncon];
  const matrix = (value: unknown, name: string): number[][] => toRows(parseMatrix(value, name));
  const settings = parseOptions(options, {
    ...STOP_CHECKS,
    F: matrix,
    L: matrix,
    taps: integer(1),
    iterations: integer(0),
    scale: parseMatrix,
    objective: oneOf("gain", "radius"),
    terms: (value) => parseTerms(value, nz, nw, {}),
  });
  const { F, L, taps, iterations = 10, objective = "gain", terms = [] } = settings;
  if (taps === undefined) throw invalid("Give the length of Q as the option taps.");
  const kept = range(nz).filter((i) => i < r || !terms.some(({ outputs }) => outputs.includes(i)));
  if (
    kept.length === r ||
    terms.some(({ norm, bound, weight }) => norm !== "peak" || bound === Infinity || weight > 0)
  ) {
    throw invalid('Each term must have the norm "peak", a bound and no weight, and they must leave an output for z1.');
  }
  const job = new Job(settings);
  const plant = scaledPlant(centred, settings.scale);
  const factors = youlaFactors(plant, { F, L });
  const program = new ScaledProgram(factors, taps, kept, terms);

  let scales = { signals: range(r).fill(1), gain: 1 };
  let best: (EqIteration & { value: number }) | null = null;
  const values: (number | null)[] = [];
  for (let step = 0; step < Math.max(1, iterations) && !(best && job.expired); step++) {
    const solving = program.solve(scales, iterations === 0, job);
    const q: number[] | null = await (best ? optional(solving) : solving);
    if (!q) break;
    const controller = youlaController(factors, q);
    const norms = provedNorms(
      lowerFractional(parsePlant(plant), realize(parseSystem(controller))),
      job.deadline + GRACE,
    );
    if (!norms) break;
    const M = withTrace(
      lumped(
        kept.map((i) => norms[i]),
        r,
      ),
      scales,
      1e-12,
    );
    const [worst, perron] = [smallGain(M), perronScales(M)];
    const value = objective === "radius" ? perron.value : (worst?.gain ?? Infinity);
    values.push(value < Infinity ? value : null);
    const isSettled = best !== null && value < Infinity && value > (1 - 1e-7) * best.value;
    // Without stability, the scales are those of blocks that are just small enough.
    const next = worst ?? smallGain(scaled(M, 1 / (1.05 * loopRadius(M)))) ?? scales;
    scales =
      objective === "radius" ? { signals: perron.signals, gain: 1 } : { signals: [...next.signals], gain: next.gain };
    if (!best || value <= best.value)
      best = { controller, upper: worst?.gain ?? null, scales: scales.signals, values, norms, value };
    if (isSettled) break;
  }
  if (!best)
    throw new PeakgainError(
      "inconclusive",
      "The loop could not be proved stable. Choose gains F and L that are smaller.",
    );
  const { value, ...result } = best;
  return result;
}
