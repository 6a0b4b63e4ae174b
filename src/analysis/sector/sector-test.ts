import { invalid, plural } from "../../errors.js";
import { diagonal, range } from "../../linalg/matrix.js";
import type { States } from "../../model/model.js";
import { isList, parseVector } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { type Check, finite, nonnegative, parseOptions } from "../../options.js";
import { parseSettings } from "../norms/settings.js";
import type { NormOptions } from "../peak-gain.js";
import { NORM_CHECKS } from "../peak-gain.js";
import { instabilityOf } from "./loop-norm.js";
import { holdsCheck, parseLoop, type Sector, type SectorHolds, sectorCheck, withSlope } from "./sector.js";
import { type SectorVerdict, sectorVerdict } from "./verdict.js";

/** The options of `sectorTest`. */
export interface SectorOptions extends NormOptions {
  /** The slopes between which each nonlinearity lies. */
  sector: Sector;
  /** Where the nonlinearities keep to the sector: for all q, or only for large |q| and bounded elsewhere. */
  holds: SectorHolds;
  /** How far each p[i] may lie outside its sector, as one number or a list. Giving it asks for `signalBound`. */
  offset?: number | number[];
  /** With `offset`: the amplitude of the inputs after p, 0 by default. */
  inputBound?: number | number[];
  /** With `offset`: where the loop starts. Without it the bound holds from rest, and in the limit from anywhere. */
  initialState?: number[];
  /** The slope of each nonlinearity at the origin. Giving it asks for `locallyStable`. */
  slopeAtOrigin?: number | number[];
}

/** One number for all of `count` channels, or one for each. */
function each(count: number, check: Check<number>, channels: string): Check<number[]> {
  return (value, name) => {
    if (!isList(value)) return range(count).fill(check(value, name));
    if (value.length !== count)
      throw invalid(`${name} has ${plural(value.length, "number")}, but there must be ${count}, for ${channels}.`);
    return Array.from(value, (entry, k) => check(entry, `${name}[${k}]`));
  };
}

export function testLoop(states: States, dt: number, options: SectorOptions): SectorVerdict {
  const { rows: outputs, cols: inputs } = states.D;
  const later: Check<unknown> = (value) => value;
  const checks = { sector: later, holds: later, offset: later, inputBound: later, slopeAtOrigin: later };
  const given = parseOptions(options, { ...checks, initialState: parseVector, ...NORM_CHECKS });
  const disc = sectorCheck(outputs, inputs)(given.sector, "sector");
  const holds = holdsCheck(given.holds, "holds");
  const settings = parseSettings({ tolerance: given.tolerance, timeLimit: given.timeLimit });
  const k = disc.centre.length;
  const slopes =
    given.slopeAtOrigin === undefined
      ? null
      : each(k, finite, "the nonlinearities")(given.slopeAtOrigin, "slopeAtOrigin");

  const stray = (["inputBound", "initialState"] as const).find((name) => given[name] !== undefined);
  if (stray && given.offset === undefined)
    throw invalid(`${stray} is for the signal bound, which also needs offset, if only 0.`);
  if (given.offset !== undefined && holds === "everywhere")
    throw invalid(
      'The circle test bounds no amplitude. For a signal bound take holds: "asymptotically", which is also true.',
    );
  if (given.initialState && given.initialState.length !== states.A.rows)
    throw invalid(
      `initialState has ${plural(given.initialState.length, "number")}, but the system has ${plural(states.A.rows, "state")}.`,
    );
  if (given.inputBound !== undefined && inputs === k)
    throw invalid("inputBound is for the inputs after p, and there are none.");
  const excitation =
    given.offset === undefined
      ? undefined
      : {
          offset: each(k, nonnegative, "the nonlinearities")(given.offset, "offset"),
          inputBound: each(inputs - k, nonnegative, "the inputs after p")(given.inputBound ?? 0, "inputBound"),
          initialState: given.initialState && [...given.initialState],
        };

  const verdict = sectorVerdict(states, dt, disc, holds, settings, excitation);
  if (!slopes) return verdict;
  return { ...verdict, locallyStable: !instabilityOf(withSlope(states, diagonal(slopes)), dt, settings.deadline) };
}

/**
 * Whether a linear system stays bounded when its first inputs p are nonlinear functions of its first outputs q, each
 * within a sector. They may vary in time, and enter with a plus sign. Close any controller first, with `closeLoop`.
 *
 * For a sector that holds `"everywhere"` this is the circle test. For one that holds `"asymptotically"` it is the
 * small-gain test on peak gains (Apkarian and Noll), with the spectral radius of the entries' gains times the radii. That
 * proves bounded signals, and leaves several equilibria, limit cycles and chaos possible (docs/designs/sectors.md).
 *
 * @example
 * const lag = { num: [1], den: [1, 1], dt: 0 };
 * const test = sectorTest(lag, { sector: { lower: [0], upper: [0.5] }, holds: "asymptotically", offset: 1 });
 * [test.certified, test.signalBound[0].toFixed(6)]; // => [true, "2.000000"]
 */
export function sectorTest(system: System, options: SectorOptions): SectorVerdict {
  const { states, dt } = parseLoop(system);
  return testLoop(states, dt, options);
}
