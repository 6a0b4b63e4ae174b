// Taking the units out of a realization. All scales are powers of two, so nothing is rounded.
import { balancingScales } from "../engine/linalg.js";
import type { Realization, WideRealization } from "../engine/response.js";
import { type SchurForm, schurForm } from "../engine/systems.js";
import { PeakgainError } from "../errors.js";
import { components } from "./graph.js";
import {
  at,
  build,
  exponentNear,
  largest,
  type Matrix,
  powerOfTwo,
  range,
  select,
  shifted,
  transpose,
  zeros,
} from "./matrix.js";
import { onStates } from "./realization.js";

/** The exponent of two of the unit in which each signal is measured. */
export type Units = Readonly<Record<"states" | "inputs" | "outputs", readonly number[]>>;

const ROUNDS = 4;

export function inUnits(system: WideRealization, { states, inputs, outputs }: Units): WideRealization {
  const convert = (X: Matrix, to: readonly number[], from: readonly number[]): Matrix =>
    build(X.rows, X.cols, (i, j) => at(X, i, j) && shifted(at(X, i, j), from[j] - to[i]));
  const all = ({ A, B, C, D }: Realization): Realization => ({
    A: convert(A, states, states),
    B: convert(B, states, inputs),
    C: convert(C, outputs, states),
    D: convert(D, outputs, inputs),
  });
  return { ...all(system), low: system.low && all(system.low) };
}

/** These units for the states, and the given ones for inputs and outputs. */
export function stateUnits({ D }: Realization, states: readonly number[]): Units {
  return { states, inputs: range(D.cols).fill(0), outputs: range(D.rows).fill(0) };
}

export function rowPeaks(X: Matrix): number[] {
  return range(X.rows).map((i) =>
    X.data.subarray(i * X.cols, (i + 1) * X.cols).reduce((peak, x) => Math.max(peak, Math.abs(x)), 0),
  );
}

/** A typical size of the entries of A that no choice of units can change, and 1 if there is none. */
function typicalRate(A: Matrix): number {
  const cycles = range(A.rows).map((i) =>
    range(A.rows).reduce((peak, j) => Math.max(peak, Math.sqrt(Math.abs(at(A, i, j) * at(A, j, i)))), 0),
  );
  const rates = cycles.filter((rate) => rate > 0 && rate < Infinity).sort((a, b) => a - b);
  return rates[rates.length >> 1] ?? 1;
}

/** Units in which what flows into each state, from inputs and other states, is about as large as what flows out. */
export function naturalUnits(system: Realization): Units {
  const n = system.A.rows;
  const rate = exponentNear(typicalRate(system.A));
  let units = stateUnits(system, Array.from(balancingScales(system.A), exponentNear));
  for (let round = 0; ; round++) {
    const before = inUnits(system, units);
    units = {
      states: units.states,
      inputs: rowPeaks(transpose(before.B)).map((peak, j) => units.inputs[j] + rate - exponentNear(peak)),
      outputs: rowPeaks(before.C).map((peak, i) => units.outputs[i] - rate + exponentNear(peak)),
    };
    if (round === ROUNDS) return units;
    const { A, B, C } = inUnits(system, units);
    const [driven, seen] = [rowPeaks(B), rowPeaks(transpose(C))];
    const flows = build(n + 1, n + 1, (i, j) => (i === j ? 0 : i === n ? seen[j] : j === n ? driven[i] : at(A, i, j)));
    const steps = Array.from(balancingScales(flows), exponentNear);
    units = { ...units, states: units.states.map((unit, k) => unit + steps[k] - steps[n]) };
  }
}

/**
 * Powers of two in which each block of a cascade is driven at about its own rate, so that every block has a gain near 1.
 * Balancing cannot do this where the rates differ widely: it evens out the couplings instead.
 */
export function cascadeScales({ A, B }: Realization): Matrix {
  const scales = zeros(1, A.rows);
  const driven = rowPeaks(B);
  for (const states of components(A).reverse()) {
    const own = balancingScales(select(A, states, states));
    const rate = largest(
      build(states.length, states.length, (i, j) => (at(A, states[i], states[j]) * own[j]) / own[i]),
    );
    const inflows = states.map(
      (k, i) =>
        scales.data.reduce((most, scale, j) => Math.max(most, Math.abs(at(A, k, j)) * scale), driven[k]) / own[i],
    );
    const level = exponentNear(Math.max(...inflows) / (rate || 1));
    for (const [i, k] of states.entries()) scales.data[k] = powerOfTwo(exponentNear(own[i]) + level);
  }
  return scales;
}

const BALANCINGS = {
  none: ({ A }: Realization): readonly number[] => range(A.rows).fill(0),
  A: ({ A }: Realization): readonly number[] => Array.from(balancingScales(A), exponentNear),
  system: (system: Realization): readonly number[] => naturalUnits(system).states,
};

/** A realization and the Schur form of its A. */
export interface Triangulated {
  readonly system: WideRealization;
  readonly form: SchurForm;
}

/**
 * The same transfer matrix with the states scaled, for A alone or for the whole system, and in block triangular
 * order, which keeps the poles of each block apart from the rounding of the others.
 */
export function triangulated(
  given: WideRealization,
  balance: keyof typeof BALANCINGS,
  deadline = Infinity,
): Triangulated {
  const order = components(given.A).flat();
  const ordered = { ...onStates(given, order), low: given.low && onStates(given.low, order) };
  const system = inUnits(ordered, stateUnits(ordered, BALANCINGS[balance](ordered)));
  const form = schurForm(system.A, deadline);
  if (form) return { system, form };
  const cause = performance.now() > deadline ? "within the time limit" : "by the QR iteration";
  throw new PeakgainError("inconclusive", `The poles could not be found ${cause}.`);
}
