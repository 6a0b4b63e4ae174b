import { invalid, plural } from "../../errors.js";
import { scaled } from "../../linalg/matrix.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { System } from "../../model/types.js";
import { type Check, deadlineAfter, integer, numberThat, parseOptions } from "../../options.js";
import { NORM_CHECKS } from "../peak-gain.js";
import { assess, checkTolerance, isPersistent, reportOf } from "./assess.js";
import { listed } from "./assumptions.js";
import type { Connection } from "./loop.js";
import { isPlainStateSpace, parseSpecification, type Specification } from "./parse.js";
import type { Limits, LimitsReport } from "./types.js";

/** The options of `checkLimits`. */
export interface CheckLimitsOptions {
  /** Whole samples from a measurement until the controller's answer to it acts; 0 by default. */
  delay?: number;
  /** 1, the default, connects the controller as u = K y, and -1 as u = -K y, which with a reference is K (r - y). */
  sign?: 1 | -1;
  /**
   * The relative width wanted: by default 1e-9 for a discrete plant, and 1e-7 for a continuous one, or 1e-2 if that has
   * initial states or a disturbance with a rate limit.
   */
  tolerance?: number;
  /** Seconds, 60 by default, after which the bounds reached so far are returned. */
  timeLimit?: number;
}

export const delayCheck: Check<number> = integer(0, 200);

/** The names of the controller's inputs. */
export function controllerInputs({ measurements, sources }: Specification): string[] {
  const isError = (output: number): boolean => sources.some((s) => s.place === "reference" && s.index === output);
  return [
    ...measurements.map(({ name, output }) => (isError(output) ? `${name} minus its reference` : name)),
    ...sources.filter(({ measured }) => measured).map(({ name }) => name),
  ];
}

function connectionOf(specification: Specification, controller: unknown, delay: number, sign: number): Connection {
  const model = parseSystem(controller, "controller");
  const [inputs, outputs] = [controllerInputs(specification), specification.controls.map(({ name }) => name)];
  if (model.inputs !== inputs.length || model.outputs !== outputs.length) {
    throw invalid(
      `The controller has ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}, but the limits give it ` +
        `${inputs.length} (${listed(inputs)}) and ${outputs.length} (${listed(outputs)}).`,
    );
  }
  const K = realize(model);
  const { dt } = specification;
  // A static gain means the same at every sample time.
  if (dt > 0 && K.A.rows > 0 && !isSameSampleTime(model.dt, dt))
    throw invalid(`controller.dt is ${model.dt}, but the plant's dt is ${dt}. They must be the same.`);
  if (delay > 0 && dt === 0 && model.dt === 0) throw invalid("delay counts samples, but the controller is continuous.");
  return { K: { ...K, C: scaled(K.C, sign), D: scaled(K.D, sign) }, dt: dt || model.dt, delay };
}

/**
 * Whether a loop with this controller can ever reach a limit, and how close each signal gets.
 *
 * The bounds are on the largest ratio of a signal's excursion to its room, so `upper <= 1` proves that nothing
 * saturates. Each signal comes with its guaranteed range, each disturbance's share in it, and the history that comes
 * closest to its limit. A continuous plant under a digital controller is checked between the samples too. The result is
 * `rigorous` for a discrete plant and controller in state-space form, with no filter, initial state or disturbance rate.
 *
 * @example
 * const tank = { A: [[1]], B: [[0.5, -0.5]], C: [[1]], dt: 1 };
 * const limits = {
 *   controls: [{ input: 0, max: 3, name: "inflow" }],
 *   disturbances: [{ input: 1, max: 2 }],
 *   measurements: [{ output: 0 }],
 *   outputs: [{ output: 0, max: 4, name: "level" }],
 * };
 * const { verdict, signals } = checkLimits(tank, { b: [-1] }, limits);
 * verdict; // => "met"
 * signals.map(({ name, peak }) => `${name} ${peak.toFixed(3)}`); // => ["level 2.000", "inflow 2.000"]
 */
export function checkLimits(
  system: System,
  controller: System,
  limits: Limits,
  options?: CheckLimitsOptions,
): LimitsReport {
  const specification = parseSpecification(system, limits);
  const {
    delay = 0,
    sign = 1,
    tolerance = checkTolerance(specification),
    timeLimit = 60,
  } = parseOptions(options, {
    delay: delayCheck,
    sign: numberThat((x) => Math.abs(x) === 1, "1 or -1"),
    ...NORM_CHECKS,
  });
  const connection = connectionOf(specification, controller, delay, sign);
  const assessment = assess(specification, connection, { tolerance, deadline: deadlineAfter(timeLimit) });
  const { dt, isExact, sources } = specification;
  const isUnrounded = isExact && isPlainStateSpace(controller) && sources.every(({ filter }) => !filter);
  return {
    ...reportOf(specification, assessment, tolerance),
    rigorous: dt > 0 && isUnrounded && isPersistent(specification),
  };
}
