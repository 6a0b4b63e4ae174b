// The verdict on a system whose stability could not be proved.
import { provesGrowth } from "../engine/response.js";
import { PeakgainError } from "../errors.js";
import { isExactlyStable } from "../linalg/exact-stability.js";
import { components } from "../linalg/graph.js";
import { range } from "../linalg/matrix.js";
import { type Complex, formatPole, leastStableFirst, spectrum } from "../linalg/spectrum.js";
import { restricted, type States } from "../model/model.js";

export function leastStablePole(system: States, discrete: boolean, deadline: number): Complex {
  return leastStableFirst(spectrum(system.A, deadline), discrete)[0];
}

export function unstable(system: States, discrete: boolean): PeakgainError {
  const pole = formatPole(leastStablePole(system, discrete, Infinity));
  const region = discrete ? "inside the unit circle" : "left of the imaginary axis";
  return new PeakgainError(
    "unstable",
    `The system is unstable: its pole at about ${pole} is not ${region}. ` +
      "If that mode is hidden from the inputs or the outputs, minimal(system) or --minimal removes it.",
  );
}

/** For the functions that take a horizon, with which an unstable system has an answer too. */
export function suggestingHorizon<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof PeakgainError && cause.code === "unstable")) throw cause;
    throw new PeakgainError("unstable", `${cause.message} For the peak over a finite time, give a horizon.`, { cause });
  }
}

/** Throws `unstable` if some irreducible block of A can be proved so. */
export function refuteStability(system: States, discrete: boolean, deadline: number): void {
  const blocks = components(system.A).sort((a, b) => a.length - b.length);
  const exact = system.A.rows <= 256 ? system.exact().A : undefined;
  for (const states of blocks) {
    const block = restricted(system, states, range(1));
    if (discrete && provesGrowth(block, deadline)) throw unstable(block, discrete);
    if (states.length > 256) continue;
    const A = exact ? states.map((i) => states.map((j) => exact[i][j])) : block.exact().A;
    if (isExactlyStable(A, discrete, deadline) === false) throw unstable(block, discrete);
  }
}

export function inconclusive(system: States, discrete: boolean, horizon: number, deadline: number): PeakgainError {
  if (performance.now() > deadline) {
    return new PeakgainError("inconclusive", "The time limit ended before any bound was proved. Raise timeLimit.");
  }
  const pole = formatPole(leastStablePole(system, discrete, deadline));
  const cause =
    horizon < Infinity
      ? `No bound could be proved over this horizon: the response from the pole at about ${pole} grows too large, or`
      : `No bound could be proved, and no instability: the pole at about ${pole} is too close to the boundary, or`;
  return new PeakgainError("inconclusive", `${cause} the realization is too ill-conditioned.`);
}
