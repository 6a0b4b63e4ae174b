// The kernels of assembly/response, where their methods, costs and limits are described.
import { callForFlag, callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { MEASURE } from "./kernels.js";

export interface Realization {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly C: Matrix;
  readonly D: Matrix;
}

/** A realization in double-double. Without `low`, its doubles are exact. */
export interface WideRealization extends Realization {
  readonly low?: Realization;
  /** Set where a conversion from the given system lost digits, so that a proof for this one is none for that. */
  readonly approximate?: boolean;
}

export function fieldsOf({ A, B, C, D }: Realization): Matrix[] {
  return [A, B, C, D];
}

function partsOf(system: WideRealization): [Matrix[], Matrix[] | null] {
  return [fieldsOf(system), system.low ? fieldsOf(system.low) : null];
}

export type Contraction = Record<"scales" | "Q" | "facts", Matrix>;

export function contraction(
  system: Realization,
  discount: number,
  balances: boolean,
  deadline: number,
): Contraction | null {
  return callForRecord(
    MEASURE,
    "contraction",
    ["scales", "Q", "facts"],
    fieldsOf(system),
    discount,
    balances,
    deadline,
  );
}

export function provesGrowth({ A, low }: WideRealization, deadline: number): boolean {
  return callForFlag(MEASURE, "provesGrowth", A, low?.A ?? null, deadline);
}

export interface Budget {
  readonly tolerance: number;
  readonly maxFlops: number;
  readonly deadline: number;
}

/** What the two gain kernels say of a run. */
interface Run {
  /** The samples, or seconds, that were covered. */
  readonly length: number;
  /** Whether the work or the time ran out. */
  readonly limited: boolean;
  /** The size that the gain would have if nothing cancelled. */
  readonly scale: number;
}

export interface SumSettings {
  readonly terms: number;
  readonly discount: number;
  readonly effort: number;
  readonly signed: boolean;
}

const SUM_FIELDS = ["sum", "sumLow", "signed", "signedLow", "table", "dot", "tail", "facts"] as const;
export type Sums = Record<(typeof SUM_FIELDS)[number], Matrix> & Run;

export function discreteGain(
  system: WideRealization,
  proof: Contraction,
  paths: Matrix,
  { tolerance, maxFlops, deadline }: Budget,
  { terms, discount, effort, signed }: SumSettings,
): Sums | null {
  const packed = new Float64Array([tolerance, terms, discount, effort, Number(signed), maxFlops, deadline]);
  const sums = callForRecord(
    MEASURE,
    "discreteGain",
    SUM_FIELDS,
    ...partsOf(system),
    [proof.scales, proof.Q, proof.facts],
    paths,
    packed,
  );
  if (!sums) return null;
  const facts = sums.facts.data;
  return Object.assign(sums, { length: facts[0], limited: facts[1] !== 0, scale: facts[2] });
}

export interface IntegralSettings {
  readonly horizon: number;
  readonly separation: number;
  readonly enough: number;
  readonly pace: number;
  readonly bordered: boolean;
  /** Powers of two for the states, in place of the balancing. */
  readonly units?: Matrix;
  readonly records: boolean;
}

const INTEGRAL_FIELDS = [
  "facts",
  "lower",
  "lowerLow",
  "upper",
  "upperLow",
  "signed",
  "signedLow",
  "error",
  "switches",
] as const;
export type Integrals = Record<(typeof INTEGRAL_FIELDS)[number], Matrix> & Run;

export function continuousGain(
  system: WideRealization,
  { tolerance, maxFlops, deadline }: Budget,
  settings: IntegralSettings,
): Integrals | "unstable" | null {
  const { horizon, separation, enough, pace, bordered, records } = settings;
  const packed = new Float64Array([
    tolerance,
    horizon,
    separation,
    enough,
    pace,
    Number(bordered),
    Number(records),
    maxFlops,
    deadline,
  ]);
  const integrals = callForRecord(
    MEASURE,
    "continuousGain",
    INTEGRAL_FIELDS,
    ...partsOf(system),
    settings.units ?? null,
    packed,
  );
  if (!integrals) return null;
  const facts = integrals.facts.data;
  if (facts[0] !== 0) return "unstable";
  return Object.assign(integrals, { limited: facts[1] !== 0, length: facts[2], scale: facts[3] });
}

const STEADY_FIELDS = ["value", "low", "error"] as const;

export function positiveGain(
  system: WideRealization,
  s: number,
): Record<(typeof STEADY_FIELDS)[number], Matrix> | null {
  return callForRecord(MEASURE, "positiveGain", STEADY_FIELDS, ...partsOf(system), s);
}

const SERIES_FIELDS = ["terms", "remainder", "remainderLow", "sums", "sumsLow", "errors"] as const;

export function divideSeries(b: Matrix, a: Matrix, length: number): Record<(typeof SERIES_FIELDS)[number], Matrix> {
  return present(callForRecord(MEASURE, "divideSeries", SERIES_FIELDS, b, a, length));
}

export function convolve(taps: Matrix, signal: Matrix): Matrix {
  return present(callForMatrix(MEASURE, "convolve", taps, signal));
}

export function fastConvolve(taps: Matrix, signal: Matrix): Matrix {
  return present(callForMatrix(MEASURE, "fastConvolve", taps, signal));
}

export function respond(
  system: WideRealization,
  input: Matrix,
  runs: number,
  samples: number,
  precise: boolean,
): Matrix {
  return present(callForMatrix(MEASURE, "respond", ...partsOf(system), input, runs, samples, precise));
}

export function holdTransition(A: Matrix, B: Matrix, h: number): Matrix | null {
  return callForMatrix(MEASURE, "holdTransition", A, B, h);
}

export function heldResponse(system: Realization, times: Matrix, input: Matrix, initial: Matrix): Matrix | null {
  return callForMatrix(MEASURE, "heldResponse", fieldsOf(system), times, input, initial);
}
