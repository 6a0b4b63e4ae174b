// How far the sources and the initial state can have driven one reading, after each number of periods.
import { at, range } from "../../linalg/matrix.js";
import { deviations, extentOf, type Source } from "./parse.js";
import { rampSum, rampTargets } from "./ramp.js";
import { historyOf, slotsWithin, type Trace } from "./trace.js";
import type { DisturbanceHistory } from "./types.js";

export interface Buildup {
  /** For each number of periods: what some history reaches, and what none exceeds, with the sources held in cells. */
  readonly reached: Float64Array;
  readonly bound: Float64Array;
  /** The peak gain times the radius over all slots, for the sources with no rate limit. */
  readonly swing: number;
  /** The most that the others add over all slots, wherever they begin. */
  readonly ramps: number;
  /** The most that those with no rate limit add over all slots. */
  readonly jumps: number;
}

/** A rate limit's sum takes a pass over the past, so it is found only for horizons that grow by this factor. */
const GROWTH = 1.03;

/** For each source with a rate limit, its `rampTargets`. */
export type Targets = (Float64Array | undefined)[];

/** Null if the deadline passes. */
export function targetsOf({ effects, ages }: Trace, sources: readonly Source[], deadline: number): Targets | null {
  const targets: Targets = [];
  for (const [j, source] of sources.entries()) {
    const rate = source.maxRate;
    const found = rate === undefined ? rate : rampTargets(effects[j], ages, { ...deviations(source), rate }, deadline);
    if (found === null) return null;
    targets.push(found);
  }
  return targets;
}

/** The most that a source with a rate limit adds in this many periods from rest. */
function rampFromRest(
  trace: Trace,
  effect: Float64Array,
  rate: number,
  targets: Float64Array,
  periods: number,
  values?: Float64Array,
): number {
  // A discrete source was at its operating point one sample before the start.
  const firstStep = trace.cells === 0 ? rate * trace.dt : 0;
  return rampSum(effect, trace.ages, rate, targets, slotsWithin(trace, periods), firstStep, values);
}

function fromInitial({ free }: Trace, periods: number): number {
  let sum = 0;
  for (let l = 0; l < free.cols; l++) sum += Math.abs(at(free, periods, l));
  return sum;
}

export function buildupOf(trace: Trace, sources: readonly Source[], targets: Targets): Buildup {
  const periods = trace.free.rows;
  const reached = new Float64Array(periods);
  for (let k = 0; k < periods; k++) reached[k] = fromInitial(trace, k);
  const bound = reached.slice();
  let [swing, ramps, jumps] = [0, 0, 0];
  for (const [j, effect] of trace.effects.entries()) {
    const [rate, goals] = [sources[j].maxRate, targets[j]];
    if (!rate || !goals) {
      const { centre, radius } = extentOf(sources[j]);
      let [signed, size] = [0, 0];
      for (let k = 0, slot = 0; k < periods; k++) {
        for (const end = slotsWithin(trace, k); slot < end; slot++) {
          signed += effect[slot];
          size += Math.abs(effect[slot]);
        }
        reached[k] += centre * signed + radius * size;
        bound[k] += centre * signed + radius * size;
      }
      swing += radius * size;
      jumps += centre * signed + radius * size;
      continue;
    }
    ramps += rampSum(effect, trace.ages, rate, goals, effect.length, Infinity);
    // More time never hurts a source, which can wait at its operating point. From rest only the end matters.
    for (let [done, earlier] = [0, 0]; done < periods; ) {
      const last = trace.free.cols > 0 ? Math.min(periods - 1, Math.floor(GROWTH * done)) : periods - 1;
      const sum = rampFromRest(trace, effect, rate, goals, last);
      for (; done <= last; done++) {
        reached[done] += done === last ? sum : earlier;
        bound[done] += sum;
      }
      earlier = sum;
    }
  }
  return { reached, bound, swing, ramps, jumps };
}

/** The worst history of this many periods, what each source and the initial state add, and that state's signs. */
export function worstWithin(
  trace: Trace,
  sources: readonly Source[],
  targets: Targets,
  periods: number,
): { history: DisturbanceHistory; causes: number[]; signs: number[] } {
  const slots = slotsWithin(trace, periods);
  const causes: number[] = [];
  const values = sources.map((source, j) => {
    const [effect, goals, column] = [trace.effects[j], targets[j], new Float64Array(slots)];
    const { low, high } = deviations(source);
    if (source.maxRate && goals) rampFromRest(trace, effect, source.maxRate, goals, periods, column);
    else for (let k = 0; k < slots; k++) column[k] = effect[k] > 0 ? high : effect[k] < 0 ? low : 0;
    let cause = 0;
    for (let k = 0; k < slots; k++) cause += column[k] * effect[k];
    causes.push(cause);
    return column;
  });
  causes.push(fromInitial(trace, periods));
  return {
    history: { ...historyOf(trace, values, periods), value: causes.reduce((sum, part) => sum + part) },
    causes,
    signs: range(trace.free.cols).map((l) => Math.sign(at(trace.free, periods, l))),
  };
}
