import type { Bounds } from "../../analysis/bounds.js";
import { gainOf, requestFor } from "../../analysis/peak-gain.js";
import { build, type Matrix, toRows } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { unlessAborted } from "../attempts.js";
import type { LawSector } from "./law.js";
import { closedLoop, type StatePlant } from "./plant.js";

/** The mean of the sectors' gains as a linear law (Blanchini and Sznaier, section 5). Nothing guarantees it. */
export interface AveragedGain {
  /** u = K x. */
  K: number[][];
  /** The peak gain of the plant under it, or null if that loop is not proved stable. */
  gain: Bounds | null;
}

function gainUnder(plant: StatePlant, dt: number, K: Matrix): Bounds | null {
  try {
    const loop = closedLoop(plant, staticGain(K));
    const { lower, upper, converged } = gainOf(modelOf(fromDoubles(loop), dt), requestFor({ timeLimit: 1 }));
    return { lower, upper, converged, rigorous: !plant.approximate };
  } catch (error) {
    return unlessAborted(error);
  }
}

export function averagedGain(plant: StatePlant, dt: number, sectors: readonly Pick<LawSector, "gain">[]): AveragedGain {
  const mean = (i: number, j: number): number =>
    sectors.reduce((sum, { gain }) => sum + gain[i][j], 0) / sectors.length;
  const K = build(plant.B2.cols, plant.A.rows, mean);
  return { K: toRows(K), gain: gainUnder(plant, dt, K) };
}
