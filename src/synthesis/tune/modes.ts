// Which modes of a plant a controller can move, and the time scales that they set.
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { identity, largest, zeros } from "../../linalg/matrix.js";
import { minimalRealization } from "../../linalg/minimal.js";
import { type Complex, formatPole, modulus, spectrum } from "../../linalg/spectrum.js";
import type { Partitioned } from "../../model/plant.js";

/** A pole this much slower than the fastest is an integrator, as far as rounding can tell for a double one. */
const STILL = 1e-7;
/** The default least decay rate, as a share of the plant's slowest. */
const DECAY_SHARE = 0.01;

/** The pole in continuous time, with the sample as the unit of time if it is discrete. */
function asRate(pole: Complex, discrete: boolean): Complex {
  return discrete ? { re: Math.log(Math.max(modulus(pole), 1e-9)), im: Math.atan2(pole.im, pole.re) } : pole;
}

/** The poles that remain when the nearest one is struck out for each of `struck`. */
function without(poles: Complex[], struck: Complex[]): Complex[] {
  const rest = [...poles];
  for (const { re, im } of struck) {
    const distances = rest.map((pole) => Math.hypot(pole.re - re, pole.im - im));
    rest.splice(distances.indexOf(Math.min(...distances)), 1);
  }
  return rest;
}

/** A minimal realization from u to y. The other modes stay under any controller, so it throws unless they decay. */
export function movablePart({ A, B2, C2, D22 }: Partitioned, discrete: boolean, name: string): Realization {
  const movable = minimalRealization({ A, B: B2, C: C2, D: D22 }, discrete);
  if (movable.A.rows === A.rows) return movable;
  const poles = spectrum(A);
  const edge = -1e-13 * (discrete ? 1 : Math.max(...poles.map(modulus)));
  const lasting = (kept: Realization): Complex | undefined =>
    without(poles, spectrum(kept.A)).find((pole) => asRate(pole, discrete).re >= edge);
  const stuck = lasting(movable);
  if (!stuck) return movable;
  const everyState = { A, B: B2, C: identity(A.rows), D: zeros(A.rows, B2.cols) };
  const unreached = lasting(minimalRealization(everyState, discrete));
  const cause = unreached ? "stabilizable: no control reaches" : "detectable: no measurement shows";
  throw new PeakgainError(
    unreached ? "not-stabilizable" : "not-detectable",
    `The ${name} is not ${cause} its mode at ${formatPole(unreached ?? stuck)}, which does not decay. ` +
      `If it is a pole of a weight, move it ${discrete ? "inside the unit circle" : "left of the imaginary axis, as in 1 / (s + 0.001)"}.`,
  );
}

/** In radians per second, or per sample in discrete time. */
export interface TimeScales {
  /** The band in which the loop's crossover is looked for. */
  readonly slow: number;
  readonly fast: number;
  readonly decay: number;
}

export function timeScales(movable: Realization, whole: Partitioned, discrete: boolean): TimeScales {
  const moving = ({ A }: Pick<Realization, "A">): Complex[] => {
    const rates = spectrum(A).map((pole) => asRate(pole, discrete));
    const fastest = discrete ? 1 : Math.max(0, ...rates.map(modulus));
    // Rounding scatters a chain of integrators around zero, and leaves their sum at zero.
    const isChain =
      !discrete &&
      fastest < 1e-6 * largest(A) &&
      Math.abs(rates.reduce((sum, { re }) => sum + re, 0)) < STILL * fastest;
    return isChain ? [] : rates.filter((rate) => modulus(rate) > STILL * fastest);
  };
  const own = moving(movable);
  const rates = own.length > 0 ? own : moving(whole);
  const speeds = rates.length > 0 ? rates.map(modulus) : [1];
  // A chain of n delays is as slow as a lag of n samples.
  const transit = discrete ? 1 / Math.max(1, movable.A.rows) : Infinity;
  const decays = rates.map((rate) => (-rate.re > STILL * modulus(rate) ? -rate.re : modulus(rate)));
  const integrates = own.length < movable.A.rows;
  return {
    slow: Math.min(transit, ...speeds) / (integrates ? 30 : 5),
    fast: Math.min((own.length > 0 ? 3 : 30) * Math.max(...speeds), discrete ? 1.5 : Infinity),
    decay: DECAY_SHARE * Math.min(transit, ...speeds, ...decays),
  };
}
