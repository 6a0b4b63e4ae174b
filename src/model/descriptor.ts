// Descriptor systems become ordinary ones as they are parsed: exactly where that is possible, so that proofs carry over.
import type { Realization } from "../engine/response.js";
import { refinedSolve } from "../engine/systems.js";
import { invalid, type PeakgainError } from "../errors.js";
import { type Failure, type Solved, solveDescriptor } from "../linalg/descriptor.js";
import { FLOATING, integerArithmetic } from "../linalg/equations.js";
import { blocks, build, type Matrix, zeros } from "../linalg/matrix.js";
import { ONE, over, type Rational } from "../linalg/rational.js";
import { fromSystemMatrix } from "../linalg/realization.js";
import { requireFinite } from "./finite.js";
import { fromDoubles, fromExact, type States } from "./model.js";

/** About two seconds of exact elimination. */
const EXACT_BUDGET = 4e8;

function exactStates({ states, outputs }: Solved<bigint>): States {
  const n = states.length;
  const part = (rows: typeof states, from: number, to?: number): Rational[][] =>
    rows.map(({ coefficients, divisor }) =>
      coefficients.slice(from, to).map((num) => over({ ...ONE, num }, { ...ONE, num: divisor })),
    );
  return fromExact({ A: part(states, 0, n), B: part(states, n), C: part(outputs, 0, n), D: part(outputs, n) });
}

function roundedStates({ states, outputs }: Solved<number>, E: Matrix, { A, B, C, D }: Realization): States {
  const n = states.length;
  const refined = n === E.rows ? refinedSolve(E, blocks([A, B])) : null;
  const rows = [...states, ...outputs];
  const S = refined
    ? blocks([refined.hi], [C, D])
    : build(rows.length, n + D.cols, (i, j) => rows[i].coefficients[j] / rows[i].divisor);
  const low = refined ? fromSystemMatrix(blocks([refined.lo], [zeros(D.rows, S.cols)]), n) : undefined;
  return {
    ...fromDoubles({ ...fromSystemMatrix(requireFinite(S, "The explicit form of the system"), n), low }),
    approximate: true,
  };
}

function refusal(failure: Failure, prefix: string, discrete: boolean): PeakgainError {
  if (failure === "singular") {
    return invalid(`${prefix}E and ${prefix}A do not determine the state: det(s E - A) is zero for every s.`);
  }
  const effect = discrete
    ? "not causal: an output depends on later inputs"
    : "improper: an output depends on a derivative of the input";
  return invalid(`With this singular ${prefix}E the system is ${effect}.`);
}

/**
 * The explicit form, marked `approximate` if exact elimination would take too long, or if it takes for a fast pole or
 * for a derivative what in floating point is only the rounding of a singular E.
 */
export function explicitStates(E: Matrix, system: Realization, prefix: string, discrete: boolean): States {
  const floating = solveDescriptor(FLOATING, E, system);
  const exact = solveDescriptor(integerArithmetic(EXACT_BUDGET), E, system);
  if (typeof floating === "string") {
    if (typeof exact !== "string") return exactStates(exact);
    throw refusal(exact === "costly" ? floating : exact, prefix, discrete);
  }
  if (exact === "singular") throw refusal(exact, prefix, discrete);
  const agree = typeof exact !== "string" && exact.states.length <= floating.states.length;
  return agree ? exactStates(exact) : roundedStates(floating, E, system);
}
