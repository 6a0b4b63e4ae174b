// The kernels of assembly/gradients, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

/** The closed loop is [A B; C D] = direct + into K inv(I - through K) from, and A has `states` rows. */
export interface OpenLoop extends Readonly<Record<"direct" | "into" | "from" | "through", Matrix>> {
  readonly states: number;
  readonly discrete: boolean;
}

/** A static gain, and its derivative in each parameter as one row. */
export type Gain = Readonly<Record<"K" | "jacobian", Matrix>>;

function branches(name: string, loop: OpenLoop, { K, jacobian }: Gain, ...more: number[]): Matrix | null {
  const { direct, into, from, through, states, discrete } = loop;
  return callForMatrix(DESIGN, name, [direct, into, from, through], states, K, jacobian, discrete, ...more);
}

export function peakBranches(loop: OpenLoop, gain: Gain, samples: number): Matrix | null {
  return branches("peakBranches", loop, gain, samples);
}

export function hinfBranches(loop: OpenLoop, gain: Gain): Matrix | null {
  return branches("hinfBranches", loop, gain);
}

export function h2Branches(loop: OpenLoop, gain: Gain): Matrix | null {
  return branches("h2Branches", loop, gain);
}

export function decayBranches(loop: OpenLoop, gain: Gain, floor: number): Matrix | null {
  return branches("decayBranches", loop, gain, floor);
}

export type StepProgram = Readonly<Record<"rows" | "layout" | "weights" | "H" | "lower" | "upper", Matrix>>;

export function minimaxStep(program: StepProgram, accuracy: number): Record<"step" | "multipliers" | "tops", Matrix> {
  const { rows, layout, weights, H, lower, upper } = program;
  const fields = ["step", "multipliers", "tops"] as const;
  return present(callForRecord(DESIGN, "minimaxStep", fields, rows, layout, weights, H, lower, upper, accuracy));
}
