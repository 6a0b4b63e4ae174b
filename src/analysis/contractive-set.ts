// The largest contractive set of a discrete loop (Blanchini and Sznaier, Propositions 1 to 4).
import type { Realization } from "../engine/response.js";
import { PeakgainError } from "../errors.js";
import { absoluteRowSums, inUnits, neededRows, pickRows, supportValues } from "../geometry/polytope.js";
import { blocks, largest, type Matrix, product, scaled } from "../linalg/matrix.js";
import { formatPole, leastStableFirst, modulus, spectrum } from "../linalg/spectrum.js";
import { fromDoubles, modelOf } from "../model/model.js";
import { GRACE, type Job } from "../solvers/job.js";
import { gainOf, requestFor } from "./peak-gain.js";

/** A row that cuts off less than this share of the set is taken to be implied. */
const IMPLIED = 1e-11;
/** Where the disturbances use up a bound exactly, as in a deadbeat loop, this share of it is left for rounding. */
const LEFT_OVER = 1e-10;
const MAX_STEPS = 100_000;
const MAX_ROWS = 10_000;

/** The rows |H x| <= h, of which none is implied by the others, and the step of the loop that each comes from. */
export interface ContractiveRows {
  readonly H: Matrix;
  readonly h: number[];
  readonly steps: number[];
}

/** The loop in which a set is invariant just if it is `contraction`-contractive in the given one. */
export function hastened(loop: Realization, contraction: number): Realization {
  return { ...loop, A: scaled(loop.A, 1 / contraction), B: scaled(loop.B, 1 / contraction) };
}

/** Bounds on the peak gain to each output of a loop. Throws `unstable` if it is. */
export function outputGains(loop: Realization, dt: number, job: Job): Record<"lower" | "upper", number[]> {
  const request = { ...requestFor({}), deadline: job.deadline + GRACE };
  const { lower, upper } = gainOf(modelOf(fromDoubles(loop), dt), request).entries;
  const totals = (rows: number[][]): number[] => rows.map((row) => row.reduce((sum, gain) => sum + gain, 0));
  return { lower: totals(lower), upper: totals(upper) };
}

/** Refuses a loop with a mode that shrinks too slowly for any bounded set to contract. */
export function requireDecay(A: Matrix, contraction: number, what: string): void {
  const [pole] = leastStableFirst(spectrum(A), true);
  if (modulus(pole) < contraction) return;
  throw modulus(pole) >= 1
    ? new PeakgainError(
        "unstable",
        `${what} is unstable: its pole at about ${formatPole(pole)} is not inside the unit circle.`,
      )
    : new PeakgainError(
        "infeasible",
        `${what} has a pole at about ${formatPole(pole)}, so contraction must be above ${modulus(pole)}, but it is ${contraction}.`,
      );
}

/** The rows of step 0, 1, 2, ...: the bounds on the outputs, less what the disturbances add until then. */
function* rowsByStep({ A, B, C, D }: Realization, bounds: readonly number[]): Generator<ContractiveRows, never> {
  let H = C;
  let left = [...bounds];
  for (let step = 0, used = D; ; step++) {
    const sums = absoluteRowSums(used);
    left = left.map((room, i) => room - sums[i]);
    const spent = left.findIndex((room, i) => !(room > -LEFT_OVER * bounds[i]));
    if (spent >= 0) {
      throw new PeakgainError(
        "infeasible",
        `No set keeps output ${spent} within ${bounds[spent]}: the disturbances alone drive it further.`,
      );
    }
    yield { H, h: left.map((room, i) => Math.max(room, LEFT_OVER * bounds[i])), steps: left.map(() => step) };
    used = product(H, B);
    H = product(H, A);
  }
}

function joined(parts: readonly ContractiveRows[]): ContractiveRows {
  return {
    H: blocks(...parts.map(({ H }) => [H])),
    h: parts.flatMap(({ h }) => h),
    steps: parts.flatMap(({ steps }) => steps),
  };
}

/** The same set as |F x| <= 1. */
export function normalized({ H, h }: ContractiveRows): Matrix {
  return inUnits(H, h, null);
}

async function pruned(rows: ContractiveRows, job: Job): Promise<ContractiveRows> {
  const kept = await neededRows(normalized(rows), IMPLIED, job);
  return { H: pickRows(rows.H, kept), h: kept.map((k) => rows.h[k]), steps: kept.map((k) => rows.steps[k]) };
}

/**
 * The largest set of states in which each output keeps its bound, and which one step maps into `contraction` times
 * itself, for all inputs within [-1, 1]. Steps are added until one whose rows are all implied.
 */
export async function contractiveRows(
  loop: Realization,
  bounds: readonly number[],
  contraction: number,
  job: Job,
): Promise<ContractiveRows> {
  const source = rowsByStep(hastened(loop, contraction), bounds);
  let rows = source.next().value;
  /** The number of rows that were needed at the last pruning. */
  let size = 0;
  for (let step = 1; step < MAX_STEPS && size <= MAX_ROWS; ) {
    const next = source.next().value;
    if (!Number.isFinite(largest(normalized(next)))) break;
    const reach = await supportValues(normalized(rows), normalized(next), job);
    if (reach.every((value) => value <= 1 + IMPLIED)) return pruned(rows, job);
    // A test costs as much as all the rows, so the steps come in batches that grow.
    const batch = Array.from({ length: Math.min(step >> 2, 256) }, () => source.next().value);
    rows = joined([rows, next, ...batch]);
    step += 1 + batch.length;
    if (rows.h.length > Math.max(1000, 2 * size)) {
      rows = await pruned(rows, job);
      size = rows.h.length;
    }
  }
  throw size > MAX_ROWS
    ? new PeakgainError(
        "too-large",
        `The set has more than ${MAX_ROWS} pairs of facets, which is the limit. Loosen the bounds, or take a longer step.`,
      )
    : new PeakgainError(
        "inconclusive",
        `The set was not complete after ${MAX_STEPS} steps. Loosen the bounds, or take a longer step.`,
      );
}
