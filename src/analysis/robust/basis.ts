// Puts an LFT into states in which plain doubles lose few digits. A companion form of a narrow filter can lose them all.

import type { Realization } from "../../engine/response.js";
import { largest, type Matrix, product } from "../../linalg/matrix.js";
import { inUnits, naturalUnits, stateUnits } from "../../linalg/state-scaling.js";
import { exactRealization } from "../../model/exact-realization.js";
import { centred, frozen, type Lft, lftBlocks, perChannel, withLoop } from "../../model/uncertain.js";
import { contractiveBasis } from "../basis-change.js";
import { centreOf, illPosedAt } from "./verdicts.js";

/** An LFT whose loop is closed through each parameter less its `origin`. */
export interface Prepared extends Lft {
  readonly origin: readonly number[];
}

/** Powers of A above this call for a better basis. */
const MAX_TRANSIENT = 300;
/** Past this, a change of basis in BigInt takes many seconds. */
const MAX_REBASED_STATES = 100;

/** The LFT with every range made [-1, 1]. */
export function normalize({ system, parameters, dt, origin }: Prepared): Lft {
  const moved = parameters.map((own, i) => ({ ...own, min: own.min - origin[i], max: own.max - origin[i] }));
  const result = centred({ system, parameters: moved, dt });
  if (!result) throw illPosedAt(centreOf(parameters));
  return result;
}

export function systemAt(lft: Prepared, values: number[]): Realization {
  const result = frozen(
    lft,
    values.map((value, i) => value - lft.origin[i]),
  );
  if (!result) throw illPosedAt(values);
  return result;
}

function hasLargePowers(A: Matrix): boolean {
  for (let [power, level] = [A, 0]; level < 30 && largest(power) > 1e-3; power = product(power, power), level++) {
    if (largest(power) > MAX_TRANSIENT) return true;
  }
  return false;
}

/** In the basis in which the system at the centre is a contraction, if it has one. */
function rebased(lft: Prepared, deadline: number): Prepared {
  const origin = centreOf(lft.parameters);
  const centre = withLoop(lft.system, perChannel(lft.parameters, origin));
  for (const bits of centre ? [256, 512] : []) {
    const system = centre && contractiveBasis(exactRealization(centre), 1, bits, deadline);
    if (system) return { ...lft, origin, system: { A: system.A, B: system.B, C: system.C, D: system.D } };
  }
  return lft;
}

/** Also gives the size that the gain would have if nothing cancelled. */
export function prepare(given: Lft, deadline: number): { lft: Prepared; scale: number } {
  const plain = { ...given, origin: given.parameters.map(() => 0) };
  const { states } = naturalUnits(normalize(plain).system);
  const scaled = { ...plain, system: inUnits(given.system, stateUnits(given.system, states)) };
  const { A, B1, C1, D11 } = lftBlocks(normalize(scaled));
  const scale = largest(D11) + (largest(B1) * largest(C1)) / (given.dt > 0 ? 1 : largest(A) || 1);
  const needsBasis = given.dt > 0 && A.rows <= MAX_REBASED_STATES && hasLargePowers(A);
  return { lft: needsBasis ? rebased(scaled, deadline) : scaled, scale: scale < Infinity ? scale : 0 };
}
