// The plants for which a fixed controller is designed, and from which a scheduled one follows.
import type { Realization } from "../../engine/response.js";
import { add, block, blockDiagonal, blocks, identity, product, range, scaled, zeros } from "../../linalg/matrix.js";
import { sideBySide, staticGain } from "../../linalg/realization.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import { onSignals } from "../../model/lft.js";
import { partition } from "../../model/plant.js";
import { channelSize, type Lft, type LftPlant } from "../../model/uncertain.js";
import { allowingForFeedthrough } from "../youla.js";

/** The plant with w0 as a last measurement (Rieber 2007, (4.6)). */
export function measuringSignal(plant: LftPlant): LftPlant {
  const r = channelSize(plant.parameters);
  const { A, B, C, D } = plant.system;
  const system = {
    A,
    B,
    C: blocks([C], [zeros(r, A.rows)]),
    D: blocks([D], [block(identity(D.cols), 0, 0, r, D.cols)]),
  };
  return { ...plant, system, nmeas: plant.nmeas + r };
}

/**
 * The plant for a controller with a copy of the parameters, wK = Delta zK, where zK is a last control and wK a last
 * measurement. Its blocks close z0 and then z0 - zK: the controller reads w0, with an error as large as that of its
 * guess zK at z0. This is the triangular scale of Rieber 2007, section 5.1. The parameters are listed twice.
 */
export function copyingParameters(plant: LftPlant): LftPlant {
  const r = channelSize(plant.parameters);
  const { A, B, C, D } = plant.system;
  const [p, q, I] = [D.rows, D.cols, identity(r)];
  // The inputs are (w0, w0 - wK, w1 and u, zK), and the outputs (z0, z0 - zK, z1 and y, wK).
  const inputs = blocks([I, zeros(r, q + r)], [zeros(q - r, 2 * r), identity(q - r), zeros(q - r, r)]);
  const outputs = blocks([I, zeros(r, p - r)], [identity(p)], [zeros(r, p)]);
  const direct = blocks(
    [zeros(r, q + 2 * r)],
    [zeros(r, q + r), scaled(I, -1)],
    [zeros(p - r, q + 2 * r)],
    [I, scaled(I, -1), zeros(r, q)],
  );
  return {
    system: { A, B: product(B, inputs), C: product(outputs, C), D: add(product(outputs, D, inputs), direct) },
    parameters: [...plant.parameters, ...plant.parameters],
    dt: plant.dt,
    nmeas: plant.nmeas + r,
    ncon: plant.ncon + r,
  };
}

/** The scheduled controller for a controller of `copyingParameters(plant)`. */
export function fromCopying(K: Realization, { parameters, dt, nmeas, ncon }: LftPlant): Lft {
  const r = channelSize(parameters);
  return {
    system: onSignals(K, [...range(r, ncon), ...range(ncon)], [...range(r, nmeas), ...range(nmeas)]),
    parameters,
    dt,
  };
}

/** A controller that ignores the parameters, in the form of a scheduled one. */
export function unscheduled({ A, B, C, D }: Realization, { parameters, dt }: Lft): Lft {
  const k = parameters.length;
  return {
    system: {
      A,
      B: blocks([zeros(A.rows, k), B]),
      C: blocks([zeros(k, A.rows)], [C]),
      D: blockDiagonal(zeros(k, k), D),
    },
    parameters: parameters.map((own) => ({ ...own, repeat: 1 })),
    dt,
  };
}

/**
 * The controller terms[0] + delta_1 terms[1] + ..., which was designed as if the plant had no D22. Null if D22 would
 * call for an infinite gain.
 */
export function affineController([nominal, ...slopes]: readonly Realization[], plant: LftPlant): Lft | null {
  const { A, B, C, D } = nominal;
  const n = A.rows;
  const matrices = slopes.map((slope) => blocks([slope.A, slope.B], [slope.C, slope.D]));
  const isTall = D.rows > D.cols;
  const repeat = n + Math.min(D.rows, D.cols);
  const r = repeat * slopes.length;
  const left = blocks([zeros(n + D.rows, 0), ...matrices.map((slope) => (isTall ? slope : identity(repeat)))]);
  const right = blocks([zeros(0, n + D.cols)], ...matrices.map((slope) => [isTall ? identity(repeat) : slope]));
  const system = allowingForFeedthrough(
    {
      A,
      B: blocks([block(left, 0, 0, n, r), B]),
      C: blocks([block(right, 0, 0, r, n)], [C]),
      D: blocks([zeros(r, r), block(right, 0, n, r, D.cols)], [block(left, n, 0, D.rows, r), D]),
    },
    blockDiagonal(zeros(r, r), partition(plant.system, plant.nmeas, plant.ncon).D22),
  );
  return system && { system, parameters: plant.parameters.map((own) => ({ ...own, repeat })), dt: plant.dt };
}

/** A delay of one sample on each control, or in continuous time a lag that is much faster than the plant. */
export function controlLag({ system, ncon, dt }: LftPlant): Realization {
  const I = identity(ncon);
  const rate = dt > 0 ? 1 : 100 * (Math.max(0, ...spectrum(system.A).map(modulus)) || 1);
  return { A: scaled(I, dt > 0 ? 0 : -rate), B: scaled(I, rate), C: I, D: zeros(ncon, ncon) };
}

/** The lag on the last of this many signals, with the others passed through. */
export function onLast(lag: Realization, signals: number): Realization {
  return sideBySide(staticGain(identity(signals - lag.D.rows)), lag);
}
