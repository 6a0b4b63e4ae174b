// Powers of two that take the user's units out of a design problem. They change no closed loop.
import { balancingScales } from "../engine/linalg.js";
import {
  at,
  blocks,
  build,
  exponentNear,
  type Matrix,
  powerOfTwo,
  range,
  rowVector,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import type { Partitioned } from "../model/plant.js";

export interface ScaledPlant extends Partitioned {
  /** The user's u_i is controls[i] times the scaled one, and the scaled y_i is measurements[i] times the user's. */
  readonly controls: Float64Array;
  readonly measurements: Float64Array;
}

/** diag(rows) X diag(cols). */
export function weighted(X: Matrix, rows: Float64Array | null, cols: Float64Array | null): Matrix {
  return build(X.rows, X.cols, (i, j) => (rows?.[i] ?? 1) * at(X, i, j) * (cols?.[j] ?? 1));
}

function rowSizes(X: Matrix): Float64Array {
  const sizes = new Float64Array(X.rows);
  for (let i = 0; i < X.rows; i++) for (let j = 0; j < X.cols; j++) sizes[i] += Math.abs(at(X, i, j));
  return sizes;
}

/** What brings each row of X near 1, or that of `direct` where the row is zero. */
function rowUnits(X: Matrix, direct: Matrix): Float64Array {
  const fallback = rowSizes(direct);
  return rowSizes(X).map((size, i) => powerOfTwo(-exponentNear(size || fallback[i])));
}

/** How strongly each state is tied to the rows of X, when each row has been scaled to 1. */
function ties(X: Matrix, scales: Float64Array): Matrix {
  const scaled = weighted(X, null, scales);
  return rowVector(rowSizes(transpose(weighted(scaled, rowUnits(scaled, scaled), null))));
}

function inverted(scales: Float64Array): Float64Array {
  return scales.map((scale) => 1 / scale);
}

function stateScales({ A, B1, B2, C1, C2 }: Partitioned): Float64Array {
  const inputs = transpose(blocks([B1, B2]));
  const outputs = blocks([C1], [C2]);
  const scales = new Float64Array(A.rows).fill(1);
  for (let round = 0; round < 30; round++) {
    const steps = balancingScales(
      blocks(
        [weighted(A, inverted(scales), scales), transpose(ties(inputs, inverted(scales)))],
        [ties(outputs, scales), zeros(1, 1)],
      ),
    );
    if (range(A.rows).every((k) => steps[k] === steps[0])) break;
    for (const k of range(A.rows)) scales[k] *= steps[k] / steps[0];
  }
  return scales;
}

export function scalePlant(plant: Partitioned): ScaledPlant {
  const states = stateScales(plant);
  const inverse = inverted(states);
  const B2 = weighted(plant.B2, inverse, null);
  const C2 = weighted(plant.C2, null, states);
  const controls = rowUnits(transpose(B2), transpose(plant.D12));
  const measurements = rowUnits(C2, plant.D21);
  return {
    A: weighted(plant.A, inverse, states),
    B1: weighted(plant.B1, inverse, null),
    B2: weighted(B2, null, controls),
    C1: weighted(plant.C1, null, states),
    C2: weighted(C2, measurements, null),
    D11: plant.D11,
    D12: weighted(plant.D12, null, controls),
    D21: weighted(plant.D21, measurements, null),
    D22: weighted(plant.D22, measurements, controls),
    controls,
    measurements,
  };
}
