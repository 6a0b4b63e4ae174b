// Starting points for a descent where truncation gives none, or a poor one.
import type { Realization } from "../../engine/response.js";
import { blocks, build, frobenius, scaled, zeros } from "../../linalg/matrix.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { descend, pointOf, stepWork } from "./descent.js";
import { loopOf } from "./loop.js";

/** Flops for one attempt to stabilise. */
const WORK = 3e9;

/** The same controller with one more state that nothing drives yet, for a few choices of its pole. */
export function withSpareState({ A, B, C, D }: Realization): Realization[] {
  const size = frobenius(C) || Math.sqrt(frobenius(D)) || 1;
  return [0.1, 0.8].map((pole, k) => ({
    A: blocks([A, zeros(A.rows, 1)], [zeros(1, A.rows), build(1, 1, () => pole)]),
    B: blocks([B], [zeros(1, B.cols)]),
    C: blocks([C, build(C.rows, 1, (i) => ((i * k) % 2 === 0 ? size : -size))]),
    D,
  }));
}

/**
 * A stabilising controller of the same order, or null. Weighing sample k by r^k makes any loop stable, and lowering
 * that loop's gain from the states to the states pulls its poles in, so that r can grow to 1.
 */
export async function stabilizing(plant: Partitioned, start: Realization, job: Job): Promise<Realization | null> {
  const { A, B2, C2, D22 } = plant;
  const [ny, nu] = [D22.rows, D22.cols];
  const damped = (K: Realization, r: number): Realization => ({ ...K, A: scaled(K.A, r), B: scaled(K.B, r) });
  // Inputs at u and outputs at y see every pole that feedback can move.
  const exposed = { ...plant, C1: C2, D11: zeros(ny, nu), D12: zeros(ny, nu), D21: zeros(ny, nu) };
  let [controller, work, record] = [start, WORK, Infinity];
  for (let idle = 0; idle < 4 && work > 0 && !job.expired; idle++) {
    const radius = Math.max(...spectrum(loopOf(plant, controller).closed.A).map(modulus));
    if (radius < 1 - 1e-6) return controller;
    if (radius - 1 < 0.97 * (record - 1)) [record, idle] = [radius, 0];
    const margin = Math.max(0.002, 0.5 * (radius - 1));
    const r = 1 / (radius + margin);
    const objective = {
      plant: { ...exposed, A: scaled(A, r), B1: scaled(B2, r), B2: scaled(B2, r) },
      budget: null,
      samples: Math.ceil(5 / margin) + 2 * A.rows + 10,
    };
    const point = pointOf(objective, damped(controller, r));
    if (!point) return null;
    let steps = 0;
    for (const next of descend(objective, point, 0)) {
      controller = damped(next.controller, 1 / r);
      work -= stepWork(objective, start.A.rows);
      await job.breathe();
      if (++steps === 5) break;
    }
  }
  return null;
}
