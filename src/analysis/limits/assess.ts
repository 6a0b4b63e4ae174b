// Each signal's excursions under one controller, and the report made from them.
import { PeakgainError } from "../../errors.js";
import { nextUp } from "../../linalg/interval.js";
import { hasConverged } from "../bounds.js";
import { overflow } from "../peak-gain.js";
import { assumptionsOf } from "./assumptions.js";
import { type Between, type Effort, Gains, shareOf } from "./gains.js";
import { type Connection, connect, type LimitsLoop, unstableLoop } from "./loop.js";
import { extentOf, roomOf, type Signal, type Specification } from "./parse.js";
import { type Excursion, isFree, persistentExcursion } from "./persistent.js";
import { transientExcursions } from "./refinement.js";
import type { Direction } from "./transient.js";
import type { LimitsReport, SignalReport } from "./types.js";

export interface Assessment extends Between {
  readonly connection: Connection;
  readonly loop: LimitsLoop;
  readonly gains: Gains;
  /** For each signal: upwards and downwards. */
  readonly excursions: Excursion[][];
  readonly ratios: Between[];
}

const SIDES = [1, -1];
/** A ratio this small counts as zero. */
export const NEGLIGIBLE_RATIO = 1e-12;

/** Whether the worst case is one that the peak gain describes. */
export function isPersistent({ sources, initial }: Specification): boolean {
  return initial.length === 0 && sources.every(isFree);
}

export function isCentred({ sources }: Specification): boolean {
  return sources.every((source) => extentOf(source).centre === 0);
}

export function checkTolerance(specification: Specification): number {
  return specification.dt > 0 ? 1e-9 : isPersistent(specification) ? 1e-7 : 1e-2;
}

function excursionsOf(specification: Specification, loop: LimitsLoop, gains: Gains, effort: Effort): Excursion[][] {
  const { sources, signals } = specification;
  // Where all ranges are centred, one side mirrors the other, and a report needs only that of the nearer limit.
  const isMirrored = isCentred(specification);
  const directions = signals.flatMap((signal, i) =>
    (isMirrored ? [roomOf(signal, 1) <= roomOf(signal, -1) ? 1 : -1] : SIDES).map((side): Direction => [i, side]),
  );
  const found = isPersistent(specification)
    ? directions.map((direction) => persistentExcursion(loop, sources, gains, ...direction))
    : transientExcursions(specification, loop, gains, directions, effort);
  return signals.map((_, i) => (isMirrored ? [found[i], found[i]] : [found[2 * i], found[2 * i + 1]]));
}

/** Where the gains are not the result itself, they leave most of the tolerance and the time to the analysis in time. */
function gainsEffort(specification: Specification, { tolerance, deadline }: Effort): Effort {
  if (isPersistent(specification)) return { tolerance: Math.min(tolerance / 2, 1e-4), deadline };
  return { tolerance: Math.min(tolerance / 10, 1e-3), deadline: shareOf(deadline, 0.3) };
}

export function assess(specification: Specification, connection: Connection, effort: Effort): Assessment {
  const loop = connect(specification, connection);
  const gains = new Gains(loop, gainsEffort(specification, effort));
  try {
    // This also proves the loop stable.
    gains.peak(
      0,
      specification.sources.map(() => 1),
      0.1,
    );
  } catch (error) {
    throw error instanceof PeakgainError && error.code === "unstable" ? unstableLoop(specification, connection) : error;
  }
  const excursions = excursionsOf(specification, loop, gains, effort);
  const ratios = specification.signals.map((signal, i) => {
    const worst = (end: keyof Between): number =>
      Math.max(...SIDES.map((side, k) => excursions[i][k][end] / roomOf(signal, side)));
    return { lower: worst("lower"), upper: worst("upper") };
  });
  const [lower, upper] = [Math.max(...ratios.map((r) => r.lower)), Math.max(...ratios.map((r) => r.upper))];
  if (!(upper < Infinity)) throw overflow();
  return { connection, loop, gains, excursions, ratios, lower, upper };
}

function signalReport(
  { sources, initial }: Specification,
  signal: Signal,
  [up, down]: Excursion[],
  ratio: Between,
): SignalReport {
  const { name, unit, kind, min, max, operatingPoint } = signal;
  const isUp =
    up === down
      ? roomOf(signal, 1) <= roomOf(signal, -1)
      : up.upper / roomOf(signal, 1) >= down.upper / roomOf(signal, -1);
  const worst = isUp ? up : down;
  const { input, atSamples, value, ...rest } = worst.history();
  const absolute = (rows: number[][]): number[][] =>
    rows.map((row) =>
      row.map((x, j) => Math.max(sources[j].min, Math.min(sources[j].max, x + sources[j].operatingPoint))),
    );
  const causes = worst.causes().map((part) => Math.max(0, part));
  const total = causes.reduce((sum, part) => sum + part);
  const names = [...sources.map((source) => source.name), ...(initial.length > 0 ? ["initial state"] : [])];
  const outwards = (start: number, distance: number): number => (start === 0 ? distance : nextUp(start + distance));
  return {
    name,
    unit,
    kind,
    peak: outwards(operatingPoint, up.upper),
    trough: 0 - outwards(-operatingPoint, down.upper),
    max,
    min,
    ratio,
    shares: names.map((cause, j) => ({ name: cause, share: total > 0 ? causes[j] / total : 0 })),
    worstCase: {
      ...rest,
      input: absolute(input),
      ...(atSamples && { atSamples: absolute(atSamples) }),
      value: operatingPoint + (isUp ? value : -value),
    },
  };
}

export function reportOf(
  specification: Specification,
  assessment: Assessment,
  tolerance: number,
): Omit<LimitsReport, "rigorous"> {
  const { connection, loop, excursions, ratios, lower, upper } = assessment;
  return {
    lower,
    upper,
    converged: hasConverged(lower, upper, { tolerance, absoluteTolerance: NEGLIGIBLE_RATIO }),
    verdict: upper <= 1 ? "met" : lower > 1 ? "exceeded" : "undecided",
    signals: specification.signals.map((signal, i) => signalReport(specification, signal, excursions[i], ratios[i])),
    disturbances: specification.sources.map(({ name }) => name),
    assumptions: assumptionsOf(specification, connection, loop.unseen),
  };
}
