// Where a singular value crosses a level (Boyd and Balakrishnan; Bruinsma and Steinbuch).
import { eigenvalues, solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, blocks, identity, largest, product, scaled, toRows, transpose } from "../../linalg/matrix.js";
import { continuousTwin } from "../../linalg/realization.js";

/** The frequencies of the eigenvalues of the Hamiltonian of a continuous system. Null if they cannot be found. */
function hamiltonianFrequencies(system: Realization, level: number, deadline: number): number[] | null {
  const unit = Math.sqrt(largest(system.C)) / Math.sqrt(largest(system.B)) / Math.sqrt(level);
  const [B, C, D] = [scaled(system.B, unit), scaled(system.C, 1 / (unit * level)), scaled(system.D, 1 / level)];
  const inverse = solve(add(identity(D.cols), product(transpose(D), D), -1), identity(D.cols));
  if (!inverse) return null;
  const direct = product(transpose(D), C);
  const A = add(system.A, product(B, inverse, direct));
  const Q = add(product(transpose(C), C), product(transpose(direct), inverse, direct));
  const H = blocks([A, product(B, inverse, transpose(B))], [scaled(Q, -1), scaled(transpose(A), -1)]);
  const values = Number.isFinite(largest(H)) ? eigenvalues(H, deadline) : null;
  return values && toRows(values).flatMap(([, im]) => (im > 0 ? [im] : []));
}

/** The system whose response at s is that of the given one at 1 / s. */
function reciprocal({ A, B, C, D }: Realization): Realization | null {
  const inverse = solve(A, identity(A.rows));
  if (!inverse) return null;
  const input = product(inverse, B);
  return { A: inverse, B: input, C: scaled(product(C, inverse), -1), D: add(D, product(C, input), -1) };
}

/**
 * Frequencies among which are all those where a singular value of the response equals `level`, which is above the gain
 * at both ends of the axis. They are the imaginary eigenvalues of a Hamiltonian matrix; since rounding moves those off
 * the axis, none is left out for its real part. The axis is searched from both ends, because slow crossings drown
 * beside fast poles, and all of them where the gain at infinity is close to the level. Null if a search fails.
 */
export function levelCrossings(
  given: Realization,
  discrete: boolean,
  level: number,
  deadline: number,
): number[] | null {
  const system = discrete ? continuousTwin(given) : given;
  const inverted = system && reciprocal(system);
  const fast = system && hamiltonianFrequencies(system, level, deadline);
  const slow = inverted && hamiltonianFrequencies(inverted, level, deadline);
  if (!fast || !slow) return null;
  const frequencies = [...fast, ...slow.map((frequency) => 1 / frequency)];
  return discrete ? frequencies.map((frequency) => 2 * Math.atan(frequency)) : frequencies;
}
