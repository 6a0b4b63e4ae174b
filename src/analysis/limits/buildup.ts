// How far the sources and the initial state can have driven one reading, after each number of periods.
import { at, range } from "../../linalg/matrix.js";
import { deviations, extentOf, type Source } from "./parse.js";
import { rampSum, rampTargets } from "./ramp.js";
import { historyOf, slotsWithin, type Trace } from "./trace.js";
import type { History } from "./types.js";

export interface Buildup {
  /** For each number of periods: what some history reaches, and what none exceeds, with the sources held in cells. */
  readonly reached: Float64Array;
  readonly bound: Float64Array;
  /** The peak gain times the radius over all slots, for the sources with no rate limit. */
  readonly swing: number;
  /** The most that the others add over all slots, wherever they begin. */
  readonly ramps: number;
}

/** A rate limit's sum takes a pass over the past, so it is found only for horizons that grow by this factor. */
const GROWTH = 1.03;

interface Ramp {
  /** From rest; with no `periods`, from anywhere. */
  sum(periods?: number, values?: Float64Array): number;
}

function rampOf(trace: Trace, source: Source, rate: number, effect: Float64Array, dt: number): Ramp {
  const { ages } = trace;
  const targets = rampTargets(effect, ages, { ...deviations(source), rate });
  // A discrete source was at its operating point one sample before the start.
  const firstStep = trace.cells === 0 ? rate * dt : 0;
  return {
    sum: (periods, values) =>
      periods === undefined
        ? rampSum(effect, ages, rate, targets, effect.length, Infinity)
        : rampSum(effect, ages, rate, targets, slotsWithin(trace, periods), firstStep, values),
  };
}

function towards({ effects }: Trace, side: number): Float64Array[] {
  return side > 0 ? effects : effects.map((effect) => effect.map((x) => -x));
}

function fromInitial({ free }: Trace, periods: number): number {
  let sum = 0;
  for (let l = 0; l < free.cols; l++) sum += Math.abs(at(free, periods, l));
  return sum;
}

export function buildupOf(trace: Trace, sources: readonly Source[], side: number, dt: number): Buildup {
  const periods = trace.free.rows;
  const reached = Float64Array.from(range(periods), (k) => fromInitial(trace, k));
  const bound = reached.slice();
  let [swing, ramps] = [0, 0];
  for (const [j, effect] of towards(trace, side).entries()) {
    const source = sources[j];
    if (source.maxRate === undefined) {
      const { centre, radius } = extentOf(source);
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
      continue;
    }
    const ramp = rampOf(trace, source, source.maxRate, effect, dt);
    ramps += ramp.sum();
    // More time never hurts a source, which can wait at its operating point. From rest only the end matters.
    for (let [done, earlier] = [0, 0]; done < periods; ) {
      const last = trace.free.cols > 0 ? Math.min(periods - 1, Math.floor(GROWTH * done)) : periods - 1;
      const sum = ramp.sum(last);
      for (; done <= last; done++) {
        reached[done] += done === last ? sum : earlier;
        bound[done] += sum;
      }
      earlier = sum;
    }
  }
  return { reached, bound, swing, ramps };
}

/** The worst history of this many periods, what each source and the initial state add, and that state's signs. */
export function worstWithin(
  trace: Trace,
  sources: readonly Source[],
  side: number,
  dt: number,
  periods: number,
): { history: History; causes: number[]; signs: number[] } {
  const slots = slotsWithin(trace, periods);
  const effects = towards(trace, side);
  const values = sources.map((source, j) => {
    const { low, high } = deviations(source);
    const column = effects[j].slice(0, slots).map((x) => (x > 0 ? high : x < 0 ? low : 0));
    if (source.maxRate !== undefined) rampOf(trace, source, source.maxRate, effects[j], dt).sum(periods, column);
    return column;
  });
  const causes = [
    ...values.map((column, j) => column.reduce((sum, w, slot) => sum + w * effects[j][slot], 0)),
    fromInitial(trace, periods),
  ];
  return {
    history: { ...historyOf(trace, values, periods, dt), value: causes.reduce((sum, part) => sum + part) },
    causes,
    signs: range(trace.free.cols).map((l) => side * Math.sign(at(trace.free, periods, l))),
  };
}
