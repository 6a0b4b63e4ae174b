// The H2-optimal gains of a continuous plant. Tustin's map keeps inner systems inner, so they follow from a discrete one.
import { solve, svd } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import { add, blocks, identity, largest, type Matrix, product, scaled, transpose, zeros } from "../../linalg/matrix.js";
import { type Complex, formatPole, modulus, spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";
import { discreteGains, type Gains } from "./gains.js";

function inverse(X: Matrix): Matrix {
  const result = solve(X, identity(X.rows));
  if (result) return result;
  throw new PeakgainError("solver-failed", "No stabilising gain was found: the plant is too ill-conditioned.");
}

/** Halfway between the slowest and the fastest pole that is not 0, on a logarithmic scale. */
function middleFrequency(poles: readonly Complex[]): number {
  const fastest = Math.max(0, ...poles.map(modulus));
  const slowest = Math.min(fastest, ...poles.map(modulus).filter((speed) => speed > 1e-7 * fastest));
  return Math.sqrt(fastest) * Math.sqrt(slowest);
}

/** The h in z = (1 + h s) / (1 - h s): 1 / h lies near the `middle` frequency, and away from every pole. */
function halfStep(poles: readonly Complex[], middle: number): number {
  const clearance = (h: number): number => Math.min(0.6, ...poles.map(({ re, im }) => Math.hypot(1 - h * re, h * im)));
  return [1, 0.6, 1.7, 0.37, 2.9]
    .map((factor) => factor / middle)
    .reduce((best, h) => (clearance(h) > clearance(best) ? h : best));
}

/** The discrete plant whose state is ((I - h A) x - h B u) / sqrt(2 h). D22 plays no part in the gains. */
function bilinear({ A, B1, B2, C1, C2, D11, D12, D21, D22 }: Partitioned, h: number): Partitioned {
  const I = identity(A.rows);
  const R = inverse(add(I, A, -h));
  const root = scaled(R, Math.sqrt(2 * h));
  const through = (D: Matrix, C: Matrix, B: Matrix): Matrix => add(D, product(C, R, B), h);
  return {
    A: add(I, product(R, A), 2 * h),
    B1: product(root, B1),
    B2: product(root, B2),
    C1: product(C1, root),
    C2: product(C2, root),
    D11: through(D11, C1, B1),
    D12: through(D12, C1, B2),
    D21: through(D21, C2, B1),
    D22,
  };
}

/** The law u = F x + W v that is the given one on the state of `bilinear`. */
function continuousLaw(A: Matrix, B: Matrix, F: Matrix, W: Matrix, h: number): [Matrix, Matrix] {
  const gain = scaled(F, 1 / Math.sqrt(2 * h));
  const loop = inverse(add(identity(B.cols), product(gain, B), h));
  return [product(loop, gain, add(identity(A.rows), A, -h)), product(loop, W)];
}

/** Among the modes that do not decay, the one that B is closest to not reaching. */
function leastReachable(A: Matrix, B: Matrix, poles: readonly Complex[], h: number): Complex {
  const I = identity(A.rows);
  const margin = ({ re, im }: Complex): number => {
    const [real, imaginary] = [blocks([add(A, I, -re), B]), blocks([scaled(I, im), zeros(B.rows, B.cols)])];
    return h * re < -1e-6
      ? Infinity
      : Math.min(...svd(blocks([real, imaginary], [scaled(imaginary, -1), real])).values.data);
  };
  const margins = poles.map(margin);
  return poles[margins.indexOf(Math.min(...margins))];
}

/** The refusal of the discrete plant, with the pole named in continuous time. */
function translated(error: unknown, { A, B2, C2 }: Partitioned, poles: readonly Complex[], h: number): unknown {
  if (!(error instanceof PeakgainError) || !["not-stabilizable", "not-detectable"].includes(error.code)) return error;
  const [cause, pole] =
    error.code === "not-stabilizable"
      ? ["stabilizable: no control reaches", leastReachable(A, B2, poles, h)]
      : ["detectable: no measurement shows", leastReachable(transpose(A), transpose(C2), poles, h)];
  return new PeakgainError(
    error.code,
    `The plant is not ${cause} its mode at ${formatPole(pole)}, which does not decay. ` +
      "If it is a pole of a weight, move it left of the imaginary axis.",
  );
}

function gainsThrough(plant: Partitioned, poles: readonly Complex[], h: number): Gains {
  const { A, B2, C2 } = plant;
  let gains: Gains;
  try {
    gains = discreteGains(bilinear(plant, h));
  } catch (error) {
    throw translated(error, plant, poles, h);
  }
  const [F, Wu] = continuousLaw(A, B2, gains.F, gains.Wu, h);
  const [L, Wy] = continuousLaw(transpose(A), transpose(C2), transpose(gains.L), transpose(gains.Wy), h).map(transpose);
  return { F, L, Wu, Wy, inner: gains.inner };
}

/** The map is most accurate around the closed loop's frequencies, at which the plant's own are only a first guess. */
export function continuousGains(plant: Partitioned): Gains {
  const { A, B2, C2 } = plant;
  const poles = spectrum(A);
  let frequency = middleFrequency(poles) || largest(A) || 1;
  let gains = gainsThrough(plant, poles, halfStep(poles, frequency));
  for (let pass = 0; pass < 2; pass++) {
    const closed = [add(A, product(B2, gains.F)), add(A, product(gains.L, C2))];
    const better = middleFrequency(closed.flatMap((X) => spectrum(X))) || frequency;
    if (Math.abs(Math.log10(better / frequency)) < 1) break;
    frequency = better;
    const next = gainsThrough(plant, poles, halfStep(poles, frequency));
    if (next.inner) gains = next;
  }
  return gains;
}
