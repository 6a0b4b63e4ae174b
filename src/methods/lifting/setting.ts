// What both methods take: a continuous system, and the options of the grid.
import { NORM_CHECKS } from "../../analysis/peak-gain.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { inUnits, naturalUnits, stateUnits } from "../../linalg/state-scaling.js";
import { type Model, realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { flag, integer } from "../../options.js";

export interface GridOptions {
  /** How many equal parts the time is cut into, at most 1e9. By default, enough for the tolerance, up to 1e7. */
  subintervals?: number;
  /** Scales the states first, which usually narrows the bounds; true by default. The papers do not. */
  balance?: boolean;
  /** The relative width wanted; 1e-9 by default. */
  tolerance?: number;
  /** Seconds; 60 by default. */
  timeLimit?: number;
}

export const GRID_DEFAULTS = { balance: true, tolerance: 1e-9, timeLimit: 60 };

export const GRID_CHECKS = {
  subintervals: integer(1, 1e9),
  balance: flag,
  ...NORM_CHECKS,
};

export function parseContinuous(system: unknown): Model {
  const model = parseSystem(system);
  if (model.dt === 0) return model;
  throw new PeakgainError("unsupported", "Fast lifting is for continuous time (dt: 0). Use peakGain for this system.");
}

export function realizationOf(model: Model, balance: boolean): Realization {
  const system = realize(model);
  return balance && system.A.rows > 0 ? inUnits(system, stateUnits(system, naturalUnits(system).states)) : system;
}
