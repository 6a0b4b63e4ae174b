// Small-gain tests of a loop after a change of its nonlinear channels.

import type { Bounds } from "../../analysis/bounds.js";
import { parseSettings, type Settings } from "../../analysis/norms/settings.js";
import type { NormOptions } from "../../analysis/peak-gain.js";
import { NORM_CHECKS } from "../../analysis/peak-gain.js";
import { ifStable, loopEnergyGain, loopPeakGain } from "../../analysis/sector/loop-norm.js";
import {
  combined,
  holdsCheck,
  parseLoop,
  picking,
  requireChannels,
  type SectorHolds,
} from "../../analysis/sector/sector.js";
import { nonlinearChannel } from "../../analysis/sector/verdict.js";
import type { Matrix } from "../../engine/call.js";
import { invalid } from "../../errors.js";
import { range, transpose } from "../../linalg/matrix.js";
import { exactProduct, exactRows, exactSolve } from "../../linalg/rational-matrix.js";
import { exportRealization } from "../../model/convert.js";
import type { States } from "../../model/model.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import type { ExplicitStateSpace, System } from "../../model/types.js";
import { type Check, parseOptions } from "../../options.js";
import { type Multiplier, multiplierCheck, transformed } from "./transform.js";

/** The result of `iqcTest`, `loopTransformTest` and `polyhedralTest`. */
export interface SmallGainVerdict {
  /** Whether `gain` is below 1. False proves nothing. */
  certified: boolean;
  /** Null if `system` is unstable or does not exist. */
  gain: Bounds | null;
  /** The transformed linear part, whose gain is tested. */
  system: ExplicitStateSpace | null;
  /** Why it is not certified. */
  reason?: string;
}

/** Where forming the system rounds, its gain has to be this far below 1. */
const ROOM = 1e-9;

export function smallGain(loop: States | null, dt: number, holds: SectorHolds, settings: Settings): SmallGainVerdict {
  const system = loop && exportRealization(loop, dt);
  const found = ifStable(
    loop,
    dt,
    (states): Bounds => (holds === "everywhere" ? loopEnergyGain : loopPeakGain)(states, dt, settings),
  );
  if (typeof found === "string")
    return { certified: false, gain: null, system, reason: `The transformed loop ${found}` };
  const { lower, upper, converged, rigorous } = found;
  const certified = upper < (rigorous ? 1 : 1 - ROOM);
  return {
    certified,
    gain: { lower, upper, converged, rigorous },
    system,
    ...(certified ? {} : { reason: "The gain is not below 1." }),
  };
}

/** Checks the options, of which those in `checks` are all needed unless their check takes undefined. */
export function parseTest<T extends object>(
  options: unknown,
  checks: { [K in keyof T]: Check<T[K]> },
): T & { settings: Settings } {
  const names = Object.keys(checks) as (keyof T & string)[];
  const kept = Object.fromEntries(names.map((name) => [name, (value: unknown) => value]));
  const given: Record<string, unknown> = parseOptions<Record<string, unknown>>(options, { ...kept, ...NORM_CHECKS });
  const parsed = Object.fromEntries(names.map((name) => [name, checks[name](given[name], name)])) as T;
  return { ...parsed, settings: parseSettings({ tolerance: given.tolerance, timeLimit: given.timeLimit }) };
}

/** The options of `loopTransformTest`. */
export interface LoopTransformOptions extends NormOptions {
  /** The change from (q, p) to (q~, p~). */
  psi: Multiplier;
  /** `"everywhere"`: p~ has at most the energy of q~. `"asymptotically"`: its peak is at most that of q~ plus a constant. */
  holds: SectorHolds;
}

/**
 * The small-gain test after the change (q~, p~) = Psi (q, p), which should make the nonlinearity a contraction. The linear
 * part becomes (Psi11 G + Psi12) inv(Psi21 G + Psi22), which covers both triangular transforms of Apkarian and Noll
 * (Corollaries 2 and 3). It has to be stable with all states of G and Psi. For a sector, Psi is [r 0; -c 1].
 *
 * @example
 * const psi = [[0.25, 0], [-0.25, 1]];
 * loopTransformTest({ num: [1], den: [1, 1], dt: 0 }, { psi, holds: "everywhere" }).gain.upper.toFixed(4); // => "0.3333"
 */
export function loopTransformTest(system: System, options: LoopTransformOptions): SmallGainVerdict {
  const { states, dt } = parseLoop(system);
  const { psi, holds, settings } = parseTest(options, { psi: multiplierCheck(states, dt), holds: holdsCheck });
  return smallGain(transformed(nonlinearChannel(states, range(psi.D.rows / 2).fill(1)), psi), dt, holds, settings);
}

/** The options of `polyhedralTest`. */
export interface PolyhedralTestOptions extends NormOptions {
  /** The nonlinearity keeps to max|T p| <= max|S q| + a constant. T needs independent columns. */
  T: number[][];
  /** The norm of q is max|S q|. */
  S: number[][];
  /** Of a tall T; by default its pseudo-inverse. Each gives a valid test, with a gain of its own. */
  leftInverse?: number[][];
}

/**
 * Whether a loop stays bounded around a nonlinearity that is an asymptotic contraction in polyhedral norms, which need
 * not act entry by entry: the peak gain of S G inv(T) has to be below 1 (Apkarian and Noll, Example 1). Nothing is rounded
 * in forming that system. p is the first inputs, as many as T has columns, and q the first outputs, as many as S has.
 *
 * @example
 * polyhedralTest({ num: [1], den: [1, 2], dt: 0 }, { T: [[2]], S: [[3]] }).gain.upper.toFixed(4); // => "0.7500"
 */
export function polyhedralTest(system: System, options: PolyhedralTestOptions): SmallGainVerdict {
  const { states, dt } = parseLoop(system);
  const optional: Check<Matrix | undefined> = (value, name) => (value === undefined ? value : parseMatrix(value, name));
  const {
    T,
    S,
    leftInverse = transpose(T),
    settings,
  } = parseTest(options, { T: parseMatrix, S: parseMatrix, leftInverse: optional });
  requireChannels(T.cols, "T", Infinity, states.D.cols);
  requireChannels(S.cols, "S", states.D.rows, Infinity);
  if (leftInverse.rows !== T.cols || leftInverse.cols !== T.rows)
    throw invalid("leftInverse must have the size of T transposed.");
  // inv(X T) X is a left inverse exactly, where X is one only to rounding.
  const inverse = exactSolve(exactProduct(exactRows(leftInverse), exactRows(T)), exactRows(leftInverse));
  if (!inverse) throw invalid("T has no such left inverse: its columns must be independent, or max|T p| is no norm.");
  const outputs = exactProduct(exactRows(S), exactRows(picking(S.cols, states.D.rows)));
  const inputs = exactProduct(exactRows(transpose(picking(T.cols, states.D.cols))), inverse);
  return smallGain(combined(states, outputs, inputs), dt, "asymptotically", settings);
}
