// The Youla parameterization on plain data, in the user's own states and units.
import { describe, invalid, PeakgainError } from "../../errors.js";
import { add, blocks, identity, type Matrix, product, scaled, toRows, zeros } from "../../linalg/matrix.js";
import { excess, formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { exportRealization } from "../../model/convert.js";
import { requireFinite } from "../../model/finite.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import { type Partitioned, parsePlant, unpartitioned } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import { isRecord, parseOptions } from "../../options.js";
import type { Youla } from "../../synthesis/youla.js";
import { continuousGains } from "./continuous.js";
import { discreteGains, type Gains } from "./gains.js";

/** The options of `youlaFactors`. */
export interface YoulaOptions {
  /** A state feedback for which A + B2 F is stable. By default the H2-optimal one. */
  F?: number[][];
  /** An observer gain for which A + L C2 is stable. By default the H2-optimal one. */
  L?: number[][];
}

/** The result of `youlaFactors`. */
export interface YoulaFactors {
  /** The closed loops of all stabilising controllers are H + U Q V, for stable Q. */
  H: ExplicitStateSpace;
  /** From the output of Q to z. */
  U: ExplicitStateSpace;
  /** From w to the input of Q. */
  V: ExplicitStateSpace;
  /** The state feedback: A + B2 F is stable. */
  F: number[][];
  /** The observer gain: A + L C2 is stable. */
  L: number[][];
  /** The control is F x + Wu Q Wy e, with the observer's state x and its error e in y. */
  Wu: number[][];
  /** The factor on the error in y. */
  Wy: number[][];
  /** Whether U~U = I and V V~ = I. */
  inner: boolean;
  /** The plant, in its own states and units. */
  plant: ExplicitStateSpace & Plant;
}

export function requireStable(A: Matrix, dt: number, name: string): void {
  const [pole] = leastStableFirst(spectrum(requireFinite(A, name)), dt > 0);
  if (pole && excess(pole, dt > 0) >= 0) {
    throw new PeakgainError("unstable", `${name} must be stable, but it has a pole at ${formatPole(pole)}.`);
  }
}

/** A matrix of a known size. A size of null is free, and an empty list stands for any matrix without entries. */
function parseSized(value: unknown, name: string, rows: number | null, cols: number | null): Matrix {
  const X = parseMatrix(value, name);
  if (rows !== null && cols !== null && rows * cols === 0 && X.data.length === 0) return zeros(rows, cols);
  if (X.data.length > 0 && X.rows === (rows ?? X.rows) && X.cols === (cols ?? X.cols)) return X;
  throw invalid(`${name} must be ${rows ?? "something"} by ${cols ?? "something"}, but it is ${X.rows} by ${X.cols}.`);
}

function withGains(plant: Partitioned & { readonly dt: number }, gains: Gains): Youla {
  const { A, B1, B2, C1, C2, D11, D12, D21, dt } = plant;
  const { F, L, Wu, Wy } = gains;
  const U = { A: add(A, product(B2, F)), B: product(B2, Wu), C: add(C1, product(D12, F)), D: product(D12, Wu) };
  const V = { A: add(A, product(L, C2)), B: add(B1, product(L, D21)), C: product(Wy, C2), D: product(Wy, D21) };
  requireStable(U.A, dt, "A + B2 F");
  requireStable(V.A, dt, "A + L C2");
  const minusF = scaled(F, -1);
  const H = {
    A: blocks([U.A, product(B2, minusF)], [zeros(A.rows, A.rows), V.A]),
    B: blocks([B1], [V.B]),
    C: blocks([U.C, product(D12, minusF)]),
    D: D11,
  };
  return { ...gains, plant, H, U, V };
}

/** The factors again from their plant and gains, so that H, U and V cannot disagree with the controller. */
export function parseFactors(factors: unknown): Youla & { readonly dt: number } {
  if (!isRecord(factors) || factors.plant === undefined) {
    throw invalid(`The factors must be a result of youlaFactors, with its plant, but they are ${describe(factors)}.`);
  }
  const plant = parsePlant(factors.plant);
  const [n, ny, nu] = [plant.A.rows, plant.D22.rows, plant.D22.cols];
  const gains = {
    F: parseSized(factors.F, "factors.F", nu, n),
    L: parseSized(factors.L, "factors.L", n, ny),
    Wu: parseSized(factors.Wu, "factors.Wu", nu, null),
    Wy: parseSized(factors.Wy, "factors.Wy", null, ny),
    inner: factors.inner === true,
  };
  return { ...withGains(plant, gains), dt: plant.dt };
}

export function parseDiscreteFactors(factors: YoulaFactors): Youla & { readonly dt: number } {
  const youla = parseFactors(factors);
  if (youla.dt > 0) return youla;
  throw new PeakgainError(
    "unsupported",
    "The plant is continuous, so Q has no taps. Sample it first: discretize(plant, dt).",
  );
}

/**
 * Stable H, U and V such that the closed loops of all stabilising controllers are H + U Q V with a stable Q, in
 * discrete or continuous time (Diaz-Bobillo and Dahleh, section 2, who write H - U Q V).
 *
 * The default gains are the H2-optimal ones, which make U and V inner and leave redundant controls and measurements out
 * of Q. A zero on the boundary of stability rules that out (in continuous time also one at infinity, from a D12 or D21
 * of low rank): the gains are then merely stabilising, and `inner` is false. A gain that you give is used as it is.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * youlaFactors(plant).inner; // => true
 * youlaFactors(plant, { F: [[-1.5]] }).U.A; // => [[0.5]]
 */
export function youlaFactors(input: Plant, options?: YoulaOptions): YoulaFactors {
  const plant = parsePlant(input);
  const { dt } = plant;
  const [n, ny, nu] = [plant.A.rows, plant.D22.rows, plant.D22.cols];
  const { F, L } = parseOptions(options, {
    F: (value, name) => parseSized(value, name, nu, n),
    L: (value, name) => parseSized(value, name, n, ny),
  });
  const [Wu, Wy] = [identity(nu), identity(ny)];
  const gains =
    F && L
      ? { F, L, Wu, Wy, inner: false }
      : {
          ...(dt > 0 ? discreteGains(plant) : continuousGains(plant)),
          ...(F && { F, Wu, inner: false }),
          ...(L && { L, Wy, inner: false }),
        };
  const youla = withGains(plant, gains);
  return {
    H: exportRealization(youla.H, dt),
    U: exportRealization(youla.U, dt),
    V: exportRealization(youla.V, dt),
    F: toRows(gains.F),
    L: toRows(gains.L),
    Wu: toRows(gains.Wu),
    Wy: toRows(gains.Wy),
    inner: gains.inner,
    plant: { ...exportRealization(unpartitioned(plant), dt), nmeas: ny, ncon: nu },
  };
}
