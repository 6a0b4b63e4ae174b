// An uncertain system at the corners of its box, and what they settle before any matrix inequality is solved.
import type { Realization } from "../../engine/response.js";
import { exponentNear, largest, range, shifted } from "../../linalg/matrix.js";
import { excess, modulus, spectrum } from "../../linalg/spectrum.js";
import { inUnits } from "../../linalg/state-scaling.js";
import { frozen, type Lft, lftBlocks } from "../../model/uncertain.js";
import {
  centredOrThrow,
  centreOf,
  illPosedAt,
  requirePosedAlong,
  unstableAt,
  withinRanges,
} from "../robust/verdicts.js";
import { sequenceVertices } from "./vertices.js";

/** The system with w1 and z1 in units that keep squares in range, and what its gains are to be multiplied by. */
export function inUnitSignals(lft: Lft): { lft: Lft; unit: number } {
  const { A, B1, C1, D00, D01, D10, D11 } = lftBlocks(lft);
  const w = exponentNear(Math.max(largest(B1), largest(D01)));
  const z = exponentNear(Math.max(largest(C1), largest(D10), shifted(largest(D11), -w)));
  const units = (count: number, exponent: number): number[] => [
    ...range(D00.rows).fill(0),
    ...range(count).fill(exponent),
  ];
  const states = range(A.rows).fill(0);
  const system = inUnits(lft.system, { states, inputs: units(D11.cols, -w), outputs: units(D11.rows, z) });
  return { lft: { ...lft, system }, unit: Math.max(shifted(1, w + z), Number.MIN_VALUE) };
}

/** The corners, with every range made [-1, 1]. */
export function unitCorners(lft: Lft): number[][] {
  const steps = lft.parameters.map(() => 0);
  return sequenceVertices(lft, steps, 1).map(([corner]) => corner);
}

/** The system at each corner. Throws if it is singular between the centre and one of them. */
export function cornerSystems(lft: Lft): Realization[] {
  const normalized = centredOrThrow(lft);
  return unitCorners(lft).map((corner) => {
    requirePosedAlong(lft.parameters, normalized, corner);
    const values = withinRanges(lft.parameters, corner);
    const system = frozen(lft, values);
    if (!system) throw illPosedAt(values);
    return system;
  });
}

/**
 * Whether the system's matrices stay in the hull of those at the corners. They do if they are affine, or if no
 * parameter is repeated: each then moves them along a line, and the determinant keeps the sign that it has at the corners.
 */
export function cornersSuffice(lft: Lft): boolean {
  const repeats = lft.parameters.some(({ min, max, repeat }) => min < max && repeat > 1);
  return !repeats || largest(lftBlocks(lft).D00) === 0;
}

/** The rates lambda that the poles at the centre and the corners leave for an ellipsoid. Throws if one is unstable. */
export function possibleRates(lft: Lft, corners: readonly Realization[]): [number, number] {
  const discrete = lft.dt > 0;
  const centre = centreOf(lft.parameters);
  const places = [centre, ...unitCorners(lft).map((corner) => withinRanges(lft.parameters, corner))];
  const poles = [frozen(lft, centre) ?? corners[0], ...corners].flatMap((system, k) => {
    const own = spectrum(system.A);
    if (own.some((pole) => excess(pole, discrete) >= 0)) throw unstableAt(places[k], system, lft.dt);
    return own;
  });
  if (discrete) return [poles.reduce((most, pole) => Math.max(most, modulus(pole) ** 2), 0), 1];
  return [0, poles.reduce((least, { re }) => Math.min(least, -2 * re), poles.length > 0 ? Infinity : 1)];
}
