// The thesis' programs are on the user's own Youla factors, with a Q of so many taps and maybe a bound on its peak gain.

import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { blockDiagonal, blocks, identity, range, zeros } from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { type Check, integer, positive } from "../../options.js";
import { JOB_CHECKS, type JobOptions } from "../../solvers/job.js";
import { tapSystem } from "../../synthesis/l1/matching.js";
import { centralCost, type Problem, problemOf, withScales } from "../../synthesis/multi-objective/problem.js";
import {
  type Specification,
  specificationChecks,
  specificationOf,
} from "../../synthesis/multi-objective/specification.js";
import type { Template } from "../../synthesis/multi-objective/templates.js";
import type { Term } from "../../synthesis/terms.js";
import type { Youla } from "../../synthesis/youla.js";

export interface ScaledQOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /** The norms that are minimised or bounded. */
  terms?: Term[];
  /** Corridors for the closed loop's responses. */
  templates?: Template[];
  /** The length of Q, which is the thesis' N + 1. */
  taps: number;
  /** A bound on the peak gain of Q. */
  qBound?: number;
}

export type Setting = Specification & Required<Omit<ScaledQOptions, keyof Specification>>;

/** The share of the cost, and of each bound, that the programs may lose. */
export const ACCURACY = 1e-8;

export function settingChecks({ plant }: Youla): { [K in keyof Setting]: Check<Setting[K]> } {
  const { signal, timeLimit } = JOB_CHECKS;
  return { ...specificationChecks(plant), taps: integer(1, 1000), qBound: positive, signal, timeLimit };
}

export function specificationFor({ H, U, V }: Youla, settings: Partial<Specification>): Specification {
  return withScales(specificationOf(settings), { H, T: tapSystem(U, V) });
}

export function required(value: number | undefined, name: string): number {
  if (value === undefined) throw invalid(`Give the option ${name}.`);
  return value;
}

/** The system with its input as further outputs. */
function withInput({ A, B, C, D }: Realization): Realization {
  return { A, B, C: blocks([C], [zeros(B.cols, A.rows)]), D: blocks([D], [identity(B.cols)]) };
}

/** With a `qBound`, Q becomes the last block of the closed loop, and that bound the last term. */
export function fixedProblem({ H, U, V }: Youla, specification: Specification, qBound?: number): Problem {
  const [nu, ny] = [U.D.cols, V.D.rows];
  const plain = { H, T: tapSystem(U, V) };
  const costUnit = centralCost(plain, specification) || 1;
  if (qBound === undefined) return problemOf(plain, specification, costUnit, ACCURACY / 100, false);
  const padded = {
    A: H.A,
    B: blocks([H.B, zeros(H.A.rows, ny)]),
    C: blocks([H.C], [zeros(nu, H.A.rows)]),
    D: blockDiagonal(H.D, zeros(nu, ny)),
  };
  const [outputs, inputs] = [range(nu, H.D.rows), range(ny, H.D.cols)];
  const terms = [...specification.terms, { norm: "peak", outputs, inputs, weight: 0, bound: qBound } as const];
  const loops = { H: padded, T: tapSystem(withInput(U), dual(withInput(dual(V)))) };
  return problemOf(loops, { ...specification, terms }, costUnit, ACCURACY / 100, false);
}

export function noSolution(taps: number, isInfeasible: boolean): PeakgainError {
  const message = isInfeasible
    ? `No Q of ${taps} taps meets the bounds, which proves nothing about a longer one. Give more taps.`
    : "The program was not solved. Raise timeLimit, or give fewer taps.";
  return new PeakgainError("inconclusive", message);
}
