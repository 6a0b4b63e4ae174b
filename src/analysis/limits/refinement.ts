// Narrows the bounds of `onGrid`: first by following the loop for longer, and then by finer cells.
import { type Effort, type Gains, shareOf } from "./gains.js";
import type { LimitsLoop } from "./loop.js";
import type { Specification } from "./parse.js";
import type { Excursion } from "./persistent.js";
import { slackOf } from "./slack.js";
import { type Stepping, step } from "./stepping.js";
import { cellsOf } from "./trace.js";
import { type Direction, onGrid, phasesOf, type Setting } from "./transient.js";

/** The periods to follow. The first is cheap enough to be done whatever the time, so that there is always a result. */
const HORIZONS = [2 ** 11, 2 ** 15, Infinity];
/** The most slots, over all phases and sources, that one signal's grid may have. */
const MAX_SLOTS = 2e7;
const FIRST_CELLS = 4;
const MAX_CELLS = 1024;
/** The share of the time that is left for the worst histories, each of which repeats one phase of the last grid. */
const REPORT_SHARE = 0.4;

/** Ever finer results for one direction, until the bounds meet, the work is too much or the deadline passes. */
function* refinements(
  settingFor: (stage: number) => Setting,
  direction: Direction,
  { tolerance, deadline }: Effort,
): Generator<Excursion, void> {
  const [signal] = direction;
  for (let stage = 0; stage === 0 || performance.now() < deadline; stage++) {
    const setting = settingFor(stage);
    const { specification, loop, gains, stepping } = setting;
    const { sources } = specification;
    const slack = slackOf(loop, sources, gains, stepping, signal);
    const values = stepping.periods * sources.length;
    const isLong = stepping.isCutShort || values * FIRST_CELLS ** 2 > MAX_SLOTS / 20;
    for (let [count, previous] = [isLong ? 1 : FIRST_CELLS, Infinity]; ; count *= 2) {
      const cells = cellsOf(stepping, count);
      const found = onGrid(
        setting,
        slack,
        cells,
        direction,
        stage === 0 && previous === Infinity ? Infinity : deadline,
      );
      if (!found) return;
      yield found;
      if (stepping.isCutShort) break;
      const gap = found.upper - found.lower;
      const isSpent = count >= MAX_CELLS || 4 * count * phasesOf(loop, cells, signal).length * values > MAX_SLOTS;
      const isStuck = gap > 0.9 * previous && gap < 0.1 * found.upper;
      if (!loop.isHeld || gap <= tolerance * found.upper || isSpent || isStuck) return;
      previous = gap;
    }
  }
}

/** The excursion in each direction. They are refined in turn, so that none goes short if the time runs out. */
export function transientExcursions(
  specification: Specification,
  loop: LimitsLoop,
  gains: Gains,
  directions: readonly Direction[],
  { tolerance, deadline }: Effort,
): Excursion[] {
  const effort = { tolerance, deadline: shareOf(deadline, 1 - REPORT_SHARE) };
  const steppings: Stepping[] = [];
  const settingFor = (stage: number): Setting => {
    steppings[stage] ??= step(loop, specification.sources, effort, HORIZONS[stage]);
    return { specification, loop, gains, stepping: steppings[stage] };
  };
  const found: Excursion[] = [];
  const open = new Map(directions.map((direction, k) => [k, refinements(settingFor, direction, effort)]));
  while (open.size > 0) {
    for (const [k, results] of open) {
      const { value } = results.next();
      if (!value) open.delete(k);
      else {
        const { lower, upper } = found[k] ?? value;
        found[k] = { ...value, lower: Math.max(lower, value.lower), upper: Math.min(upper, value.upper) };
      }
    }
  }
  return found;
}
