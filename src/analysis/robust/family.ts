// A discrete LFT whose parameters vary in time, and the sequences of them that make it unstable.

import { provesGrowth, type Realization } from "../../engine/response.js";
import { type Family, growingCycle, transitionOf } from "../../engine/robust.js";
import { isExactlyStable } from "../../linalg/exact-stability.js";
import { components } from "../../linalg/graph.js";
import { at, block, blocks, type Matrix, rowVector, toRows, zeros } from "../../linalg/matrix.js";
import { exactRealization } from "../../model/exact-realization.js";
import { type Lft, lftBlocks, type ParameterRange } from "../../model/uncertain.js";
import { deadlineAfter } from "../../options.js";
import { ownersOf } from "./box-bound.js";
import { unstableCycle, withinRanges } from "./verdicts.js";

/** A discrete LFT with its parameters in [-1, 1]. */
export interface Varying {
  readonly family: Family;
  /** The ranges that [-1, 1] stands for. */
  readonly ranges: readonly ParameterRange[];
  /** Infinity where there is no limit. */
  readonly maxSteps: readonly number[];
  /** The degree of the system's matrices in each parameter, as a ratio of polynomials. Up to 1, the ends are worst. */
  readonly degrees: readonly number[];
}

/** A parameter whose signals do not come back to it enters affinely, however often it is repeated. */
function degreesOf(normalized: Lft, ranges: readonly ParameterRange[]): number[] {
  const [{ D00 }, owners] = [lftBlocks(normalized), ownersOf(normalized)];
  const links = zeros(ranges.length, ranges.length);
  D00.data.forEach((x, k) => {
    if (x !== 0) links.data[owners[Math.floor(k / D00.cols)] * ranges.length + owners[k % D00.cols]] = 1;
  });
  const looped = components(links).flatMap((group) => (group.length > 1 || at(links, group[0], group[0]) ? group : []));
  return ranges.map(({ min, max, repeat }, i) => (min === max ? 0 : looped.includes(i) ? repeat : 1));
}

export function varyingOf(normalized: Lft, ranges: readonly ParameterRange[], maxSteps: readonly number[]): Varying {
  const { A, B0, B1, C0, C1, D00, D01, D10, D11 } = lftBlocks(normalized);
  const [X, L, R] = [blocks([A, B1], [C1, D11]), blocks([B0], [D10]), blocks([C0, D01])];
  return {
    family: { X, L, N: D00, R, owners: rowVector(Float64Array.from(ownersOf(normalized))), states: A.rows },
    ranges,
    maxSteps: ranges.map(({ min, max }, i) => (maxSteps[i] >= max - min ? Infinity : (2 * maxSteps[i]) / (max - min))),
    degrees: degreesOf(normalized, ranges),
  };
}

/** The parameters as the user has them, the oldest first. */
export function inTimeOrder({ ranges }: Varying, sequence: Matrix): number[][] {
  return toRows(sequence)
    .map((values) => withinRanges(ranges, values))
    .reverse();
}

/** Eigenvalues only find a cycle. The verdict is that of a proof on its matrix, formed in double-double. */
function neverDecays(family: Family, cycle: Matrix): boolean {
  const { hi, lo } = transitionOf(family, cycle);
  const sized = (A: Matrix): Realization => ({ A, B: zeros(A.rows, 0), C: zeros(0, A.rows), D: zeros(0, 0) });
  const [round, deadline] = [{ ...sized(hi), low: sized(lo) }, deadlineAfter(1)];
  return provesGrowth(round, deadline) || isExactlyStable(exactRealization(round).A, true, deadline) === false;
}

/** Throws `unstable` if repeating a part of this admissible sequence makes the state grow. */
export function refuteByCycle(system: Varying, sequence: Matrix): void {
  const { family, maxSteps } = system;
  const longest = Math.ceil(Math.min(2000, 2e6 / family.states ** 3) + 8);
  const cycle = growingCycle(family, sequence, rowVector(Float64Array.from(maxSteps)), longest);
  if (!cycle) return;
  const stretch = block(sequence, cycle.first, 0, cycle.length, sequence.cols);
  if (neverDecays(family, stretch)) throw unstableCycle(inTimeOrder(system, stretch), cycle.growth);
}
