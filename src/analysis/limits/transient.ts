// How far a signal goes where no gain tells: with an initial state, whose effect fades while that of the sources builds
// up, or with a source that has a rate limit.
import { block, range } from "../../linalg/matrix.js";
import { isZero } from "../sampled-data/loop.js";
import { buildupOf, targetsOf, worstWithin } from "./buildup.js";
import type { Gains } from "./gains.js";
import type { LimitsLoop } from "./loop.js";
import { extentOf, type Specification } from "./parse.js";
import { type Excursion, freeRadii, isFree, persistentExcursion } from "./persistent.js";
import type { Slack } from "./slack.js";
import type { Stepping } from "./stepping.js";
import { type Cells, type Trace, traceOf } from "./trace.js";

export interface Setting {
  readonly specification: Specification;
  readonly loop: LimitsLoop;
  readonly gains: Gains;
  readonly stepping: Stepping;
}

/** A signal, and 1 for upwards or -1 for downwards. */
export type Direction = readonly [signal: number, side: number];

/** Allows for rounding in the responses and their sums, relative to the size that ignores rate limits. */
const ROUNDING = 1e-12;

export function phasesOf({ plant }: LimitsLoop, { count }: Cells, signal: number): number[] {
  const isConstant = [plant.C1, plant.D11].every((X) => isZero(block(X, signal, 0, 1, X.cols)));
  return isConstant ? [0] : range(count + 1);
}

/** Null if the deadline passes. */
export function onGrid(
  setting: Setting,
  slack: Slack,
  cells: Cells,
  [signal, side]: Direction,
  deadline: number,
): Excursion | null {
  const { specification, loop, gains, stepping } = setting;
  const { sources, initial } = specification;
  const free = persistentExcursion(loop, sources, gains, signal, side).upper;
  const swing = gains.peak(signal, freeRadii(sources)).upper;
  const unlimited = sources.reduce(
    (sum, source, j) => sum + (isFree(source) ? 0 : extentOf(source).size * gains.alone(signal, j).upper),
    0,
  );
  const bounds = new Float64Array(stepping.periods);
  const traceAt = (phase: number): Trace => traceOf(loop, stepping, cells, signal, side, phase);
  let [best, ramps, settled] = [{ value: -1, phase: 0, periods: 0 }, 0, 0];
  for (const phase of phasesOf(loop, cells, signal)) {
    if (performance.now() > deadline) return null;
    const trace = traceAt(phase);
    const targets = targetsOf(trace, sources, deadline);
    if (!targets) return null;
    const buildup = buildupOf(trace, sources, targets);
    settled = Math.max(settled, buildup.jumps + buildup.ramps);
    ramps = Math.max(ramps, buildup.ramps);
    for (let periods = 0; periods < bounds.length; periods++) {
      // Whatever holding the free sources hides is within what their sum lacks of the true peak gain.
      bounds[periods] = Math.max(bounds[periods], buildup.bound[periods] + Math.max(0, swing - buildup.swing));
      if (buildup.reached[periods] > best.value) best = { value: buildup.reached[periods], phase, periods };
    }
  }

  const width = cells.count > 0 ? 1 / cells.count : 0;
  const hidden = (slack.holding + slack.drift) * width + slack.rampBend * width ** 2;
  const tail = stepping.tails[signal];
  const forced = free + Math.min(unlimited, ramps + hidden + tail.forced);
  const upper = bounds.reduce((most, bound, k) => {
    const together = bound + hidden + (slack.freeBend + slack.initialBend[k]) * width ** 2;
    return Math.max(most, Math.min(together, forced + slack.initialSize[k]));
  }, forced + tail.free);
  const rounding = ROUNDING * (swing + unlimited + best.value);
  let worst: ReturnType<typeof worstWithin> | undefined;
  const found = (): ReturnType<typeof worstWithin> => {
    if (worst) return worst;
    const trace = traceAt(best.phase);
    worst = worstWithin(trace, sources, targetsOf(trace, sources, Infinity) ?? [], best.periods);
    return worst;
  };
  return {
    // A source may take longer than the loop is followed to get to where the worst case begins. That costs only the tail.
    lower: Math.max(0, Math.max(best.value, settled - tail.forced) - slack.holding * width - rounding),
    upper: upper + rounding,
    history() {
      const { history, signs } = found();
      if (initial.length === 0) return history;
      return { ...history, initialState: initial.map((size, k) => size * (signs[loop.started.indexOf(k)] ?? 0) + 0) };
    },
    causes: () => found().causes,
  };
}
