// The loop with a quantized measurement as a generalized plant (Heemels et al., section 5).

import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { blocks, diagonal, identity, range, zeros } from "../../linalg/matrix.js";
import { minimalRealization } from "../../linalg/minimal.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Partitioned } from "../../model/plant.js";

/** The system from u to y. */
export interface Measured {
  readonly G: Realization;
  readonly dt: number;
}

export function parseMeasured(system: unknown): Measured {
  const model = parseSystem(system);
  // The entries of a transfer matrix repeat its poles, and no controller could move the spare copies.
  const G = model.parts.length > 1 ? minimalRealization(realize(model), model.dt > 0) : realize(model);
  return { G, dt: model.dt };
}

export function parseDiscreteMeasured(system: unknown): Measured {
  const measured = parseMeasured(system);
  if (measured.dt > 0) return measured;
  throw new PeakgainError(
    "unsupported",
    "The system is continuous, and the design is for discrete time. Sample it first: discretize(system, dt), or --sample T on the command line.",
  );
}

/** From (w, u) to (y, y - e), where the error e is w times half of each step. */
export function errorPlant({ A, B, C, D }: Realization, steps: readonly number[]): Partitioned {
  const p = D.rows;
  const D21 = diagonal(range(p).map((i) => -steps[i] / 2));
  return { A, B1: zeros(A.rows, p), B2: B, C1: C, C2: C, D11: zeros(p, p), D12: D, D21, D22: D };
}

/** The same plant with u after the other outputs in z. */
export function withControls(plant: Partitioned): Partitioned {
  const { C1, D11, D12 } = plant;
  return {
    ...plant,
    C1: blocks([C1], [zeros(D12.cols, C1.cols)]),
    D11: blocks([D11], [zeros(D12.cols, D11.cols)]),
    D12: blocks([D12], [identity(D12.cols)]),
  };
}
