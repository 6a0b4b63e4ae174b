// How far a signal goes where no gain tells: with an initial state, whose effect fades while that of the sources builds
// up, or with a source that has a rate limit.
import { block, range } from "../../linalg/matrix.js";
import { isZero } from "../sampled-data/loop.js";
import { buildupOf, worstWithin } from "./buildup.js";
import type { Effort, Gains } from "./gains.js";
import type { LimitsLoop } from "./loop.js";
import { extentOf, type Specification } from "./parse.js";
import { type Excursion, freeRadii, isFree, persistentExcursion } from "./persistent.js";
import { initialEnvelope, type Slack, slackOf } from "./slack.js";
import { type Stepping, step } from "./stepping.js";
import { type Cells, cellsOf, traceOf } from "./trace.js";

interface Setting {
  readonly specification: Specification;
  readonly loop: LimitsLoop;
  readonly gains: Gains;
  readonly stepping: Stepping;
}

/** The most slots, over all phases and sources, that one signal's grid may have. */
const MAX_SLOTS = 2e7;
const FIRST_CELLS = 4;
const MAX_CELLS = 1024;
/** Allows for rounding in the responses and their sums, relative to the size that ignores rate limits. */
const ROUNDING = 1e-12;

function phasesOf({ plant }: LimitsLoop, { count }: Cells, signal: number): number[] {
  const isConstant = [plant.C1, plant.D11].every((X) => isZero(block(X, signal, 0, 1, X.cols)));
  return isConstant ? [0] : range(count + 1);
}

function onGrid(setting: Setting, slack: Slack, cells: Cells, signal: number, side: number): Excursion {
  const { specification, loop, gains, stepping } = setting;
  const { sources, initial } = specification;
  const free = persistentExcursion(loop, sources, gains, signal, side).upper;
  const swing = gains.peak(signal, freeRadii(sources)).upper;
  const unlimited = sources.reduce(
    (sum, source, j) => sum + (isFree(source) ? 0 : extentOf(source).size * gains.alone(signal, j).upper),
    0,
  );
  const bounds = new Float64Array(stepping.periods);
  let [best, ramps] = [{ value: -1, phase: 0, periods: 0 }, 0];
  for (const phase of phasesOf(loop, cells, signal)) {
    const buildup = buildupOf(traceOf(loop, stepping, cells, signal, phase), sources, side, loop.dt);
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
  const forced = free + Math.min(unlimited, ramps + hidden + tail);
  const upper = bounds.reduce(
    (most, bound, k) => {
      const together = bound + hidden + (slack.freeBend + slack.initialBend[k]) * width ** 2;
      return Math.max(most, Math.min(together, forced + slack.initialSize[k]));
    },
    forced + (initial.length > 0 ? tail : 0),
  );
  const rounding = ROUNDING * (swing + unlimited + best.value);
  let worst: ReturnType<typeof worstWithin> | undefined;
  const found = (): ReturnType<typeof worstWithin> => {
    worst ??= worstWithin(traceOf(loop, stepping, cells, signal, best.phase), sources, side, loop.dt, best.periods);
    return worst;
  };
  return {
    lower: Math.max(0, best.value - slack.holding * width - rounding),
    upper: upper + rounding,
    history() {
      const { history, signs } = found();
      if (initial.length === 0) return history;
      return { ...history, initialState: initial.map((size, k) => size * (signs[loop.started.indexOf(k)] ?? 0) + 0) };
    },
    causes: () => found().causes,
  };
}

/** The excursion of any signal to either side. The cells are refined until the bounds meet, or the work is too much. */
export function transientExcursions(
  specification: Specification,
  loop: LimitsLoop,
  gains: Gains,
  effort: Effort,
): (signal: number, side: number) => Excursion {
  const { sources } = specification;
  const stepping = step(loop, sources, effort);
  const envelope = initialEnvelope(loop, stepping);
  return (signal, side) => {
    const slack = slackOf(loop, sources, gains, stepping, envelope, signal, effort.deadline);
    let previous = Infinity;
    // A loop with a very long memory starts on the coarsest grid, so that there is a result within the time limit.
    const isLong = stepping.periods * sources.length * FIRST_CELLS ** 2 > MAX_SLOTS / 20;
    for (let count = isLong ? 1 : FIRST_CELLS; ; count *= 2) {
      const cells = cellsOf(stepping, count);
      const found = onGrid({ specification, loop, gains, stepping }, slack, cells, signal, side);
      const gap = found.upper - found.lower;
      const slots = 2 * count * 2 * phasesOf(loop, cells, signal).length * stepping.periods * sources.length;
      const isSpent = count >= MAX_CELLS || slots > MAX_SLOTS || performance.now() > effort.deadline;
      const isStuck = gap > 0.9 * previous && gap < 0.1 * found.upper;
      if (!loop.isHeld || gap <= effort.tolerance * found.upper || isSpent || isStuck) return found;
      previous = gap;
    }
  };
}
