// Connecting systems. No state is ever removed, so a mode that a connection hides still shows in its poles.

import type { Realization } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import { blocks, build, identity, range, scaled, zeros } from "../linalg/matrix.js";
import { dual, inFeedback, inParallel, inSeries, staticGain } from "../linalg/realization.js";
import { finite, integer, numberThat, parseOptions } from "../options.js";
import { exportRealization } from "./convert.js";
import { MAX_STATES, requireWithin } from "./limits.js";
import { realize } from "./model.js";
import { parseSystem } from "./parse.js";
import { isSameSampleTime } from "./sample-time.js";
import type { ExplicitStateSpace, System } from "./types.js";

/** The options of `feedback`. */
export interface FeedbackOptions {
  /** -1, the default, subtracts the output of `other` from the input, and 1 adds it. */
  sign?: -1 | 1;
}

/** A validated argument. A plain number has no `dt`, and no size until it is connected. */
export interface Operand {
  readonly name: string;
  readonly system: Realization;
  readonly dt?: number;
}

export function parseOperand(value: unknown, name: string): Operand {
  if (typeof value === "number") return { name, system: staticGain(build(1, 1, () => finite(value, name))) };
  const model = parseSystem(value, name);
  return { name, system: realize(model), dt: model.dt };
}

/** The operand's system, where a number stands for that multiple of the identity of this size. */
function sized({ system, dt }: Operand, size: number): Realization {
  return dt === undefined ? staticGain(scaled(identity(size), system.D.data[0])) : system;
}

/** The one sample time of the operands. A static gain means the same at every sample time. */
export function commonSampleTime(operands: readonly Operand[]): number {
  const dynamic = operands.filter(({ system }) => system.A.rows > 0);
  const first = dynamic[0] ?? operands.find(({ dt }) => dt !== undefined);
  if (first?.dt === undefined) throw invalid("At least one argument must be a system: a number has no sample time.");
  const { dt } = first;
  const other = dynamic.find((operand) => !isSameSampleTime(operand.dt ?? dt, dt));
  if (!other) return dt;
  const cure = dt === 0 || other.dt === 0 ? " Sample the continuous one with discretize." : "";
  throw invalid(`The sample times differ: ${first.name}.dt is ${dt}, but ${other.name}.dt is ${other.dt}.${cure}`);
}

export function requireFewStates(count: number): void {
  requireWithin(count, MAX_STATES, "The number of states of the connection");
}

function parseOperands(values: readonly unknown[], names: readonly string[]): { operands: Operand[]; dt: number } {
  const operands = values.map((value, k) => parseOperand(value, names[k]));
  requireFewStates(operands.reduce((count, { system }) => count + system.A.rows, 0));
  return { operands, dt: commonSampleTime(operands) };
}

function parseChain(values: readonly unknown[]): { operands: Operand[]; dt: number; leader: Operand } {
  const { operands, dt } = parseOperands(
    values,
    range(values.length).map((k) => `systems[${k}]`),
  );
  return { operands, dt, leader: operands.find((operand) => operand.dt !== undefined) ?? operands[0] };
}

function shapeOf({ D }: Realization): string {
  return `${plural(D.cols, "input")} and ${plural(D.rows, "output")}`;
}

/**
 * The systems one after another: the output of each drives the next, and their states come in that order. A number
 * stands for that gain on every channel. Sample times must agree.
 *
 * @example
 * series({ num: [1], den: [1, 1], dt: 0 }, 3, { num: [1], den: [1, 2], dt: 0 }).A; // => [[-1, 0], [3, -2]]
 */
export function series(...systems: (System | number)[]): ExplicitStateSpace {
  const { operands, dt, leader } = parseChain(systems);
  let chain = sized(operands[0], leader.system.D.cols);
  for (const operand of operands.slice(1)) {
    const next = sized(operand, chain.D.rows);
    if (next.D.cols !== chain.D.rows) {
      throw invalid(
        `${operand.name} has ${plural(next.D.cols, "input")}, but the system before it has ${plural(chain.D.rows, "output")}.`,
      );
    }
    chain = inSeries(chain, next);
  }
  return exportRealization(chain, dt);
}

/**
 * The sum of the systems: one input drives them all, and their outputs are added. A number stands for that multiple of
 * the identity. Sample times must agree.
 *
 * @example
 * parallel({ num: [1], den: [1, 1], dt: 0 }, 2).D; // => [[2]]
 */
export function parallel(...systems: (System | number)[]): ExplicitStateSpace {
  const { operands, dt, leader } = parseChain(systems);
  const { D } = leader.system;
  const terms = operands.map((operand) => {
    const term = sized(operand, D.rows);
    if (term.D.rows === D.rows && term.D.cols === D.cols) return term;
    throw invalid(`${operand.name} has ${shapeOf(term)}, but ${leader.name} has ${shapeOf(leader.system)}.`);
  });
  return exportRealization(
    terms.reduce((sum, term) => inParallel(sum, term)),
    dt,
  );
}

/**
 * The loop from r to y, where y = system u and u = r + sign other y. The sign is -1 and `other` is the identity unless
 * they are given. A loop through both feedthroughs is solved in double-double, and refused if it has no solution.
 *
 * @example
 * feedback({ num: [2], den: [1, 0], dt: 0 }).A; // => [[-2]]
 */
export function feedback(
  system: System | number,
  other: System | number = 1,
  options?: FeedbackOptions,
): ExplicitStateSpace {
  const { operands, dt } = parseOperands([system, other], ["system", "other"]);
  const { sign = -1 } = parseOptions(options, { sign: numberThat((x) => Math.abs(x) === 1, "1 or -1") });
  const forward = sized(operands[0], operands[1].system.D.rows);
  const back = sized(operands[1], forward.D.rows);
  if (back.D.rows !== forward.D.cols || back.D.cols !== forward.D.rows) {
    throw invalid(`The loop does not close: system has ${shapeOf(forward)}, and other has ${shapeOf(back)}.`);
  }
  const closed = inFeedback(forward, back, sign);
  if (closed) return exportRealization(closed, dt);
  throw invalid(
    `The loop is not well posed: I ${sign < 0 ? "+" : "-"} other.D system.D is singular, so its algebraic loop has no unique solution.`,
  );
}

function delayLine(channels: number, samples: number): Realization {
  const n = channels * samples;
  return {
    A: build(n, n, (i, j) => Number(i === j + channels)),
    B: blocks([identity(channels)], [zeros(n - channels, channels)]),
    C: blocks([zeros(channels, n - channels), identity(channels)]),
    D: zeros(channels, channels),
  };
}

/**
 * A discrete system delayed by a whole number of samples. The new states follow its own, and hold the past inputs or
 * the past outputs, whichever are fewer.
 *
 * @example
 * impulseResponse(delay({ b: [3] }, 2), { samples: 4 }).flat(2); // => [0, 0, 3, 0]
 */
export function delay(system: System, samples: number): ExplicitStateSpace {
  const model = parseSystem(system);
  integer(0)(samples, "The delay in samples");
  if (model.dt === 0)
    throw invalid("A continuous system has no samples to be delayed by. Sample it with discretize first.");
  const given = realize(model);
  const channels = Math.min(model.inputs, model.outputs);
  requireFewStates(given.A.rows + channels * samples);
  if (samples === 0) return exportRealization(given, model.dt);
  const line = delayLine(channels, samples);
  return exportRealization(
    channels === model.outputs ? inSeries(given, line) : dual(inSeries(dual(given), dual(line))),
    model.dt,
  );
}
