// Balanced truncation in either time domain, by the square-root method (Tombs and Postlethwaite).
import { qr, svd } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { gramianRows, schurForm } from "../engine/systems.js";
import { components } from "./graph.js";
import { splitSpectrum } from "./invariant-subspaces.js";
import { exponentNear, largest, type Matrix, powerOfTwo, product, range, scaled, select, transpose } from "./matrix.js";
import { continuousTwin, dual, onStates, truncated } from "./realization.js";
import { type Complex, excess, spectrum } from "./spectrum.js";
import { inUnits, naturalUnits, stateUnits } from "./state-scaling.js";

/** A pole this close to the boundary, relative to the size of A, may lie on it but for rounding. */
const MARGINAL = 1e-14;
/** Stable poles that cannot be parted from unstable ones without a basis entry above this stay with them. */
const SEPARATION = 1e6;
/** A Hankel singular value below this share of the largest is rounding, and its state cannot be balanced. */
const RESOLVED = 1e-15;

/** Two systems whose sum is the given one. The second has the poles that are not stable, and no feedthrough. */
export function splitUnstable(given: Realization, discrete: boolean): Record<"stable" | "unstable", Realization> {
  const ordered = onStates(given, components(given.A).flat());
  const { A, B, C, D } = inUnits(ordered, stateUnits(ordered, naturalUnits(ordered).states));
  const isStable = (poles: Complex[]): boolean =>
    poles.every((pole) => excess(pole, discrete) < -MARGINAL * largest(A));
  const rest = (system: Realization, states: number[]): Realization => ({
    ...onStates(system, states),
    D: scaled(D, 0),
  });
  if (isStable(spectrum(A))) return { stable: given, unstable: rest(given, []) };
  const { V, W, subspaces } = splitSpectrum(A, SEPARATION, (groups) =>
    [true, false]
      .map((side) => range(groups.length).filter((k) => isStable(groups[k]) === side))
      .filter((list) => list.length > 0),
  );
  const parted = { A: product(W, A, V), B: product(W, B), C: product(C, V), D };
  const states = (side: boolean): number[] =>
    subspaces.flatMap(({ indices, poles }) => (isStable(poles) === side ? indices : []));
  if (states(true).length === 0) return { stable: onStates(given, []), unstable: rest(given, range(A.rows)) };
  return { stable: onStates(parted, states(true)), unstable: rest(parted, states(false)) };
}

/** Few rows F with F'F = X'X, for entries of any size. */
function compressed(X: Matrix): Matrix {
  const unit = powerOfTwo(exponentNear(largest(X)));
  return scaled(qr(scaled(X, 1 / unit), 1e-18, X.cols, Infinity).R, unit);
}

/** F with F'F the controllability Gramian of a stable continuous system. */
function reachedFactor({ A, B }: Realization): Matrix | null {
  const order = components(A).flat();
  const form = schurForm(select(A, order, order), Infinity);
  if (!form) return null;
  const inputs = transpose(compressed(transpose(select(B, order, range(B.cols)))));
  const rows = gramianRows(form, inputs);
  if (!Number.isFinite(largest(rows))) return null;
  const F = product(compressed(rows), form.Z);
  return select(
    F,
    range(F.rows),
    range(A.rows).map((k) => order.indexOf(k)),
  );
}

/**
 * The balanced realization of a stable system on at most `order` states, and all its Hankel singular values. The system
 * should be well scaled. Null if its Gramians cannot be found.
 */
export function balancedReduction(
  system: Realization,
  discrete: boolean,
  order: number,
): { reduced: Realization; values: number[] } | null {
  if (system.A.rows === 0) return { reduced: system, values: [] };
  const twin = discrete ? continuousTwin(system) : system;
  const [reached, observed] = [twin && reachedFactor(twin), twin && reachedFactor(dual(twin))];
  if (!reached || !observed) return null;
  const cross = product(observed, transpose(reached));
  const unit = powerOfTwo(exponentNear(largest(cross)));
  const { U, values: normalized, V } = svd(scaled(cross, 1 / unit));
  const values = scaled(normalized, unit);
  const resolved = values.data.filter((value) => value > RESOLVED * values.data[0]).length;
  return {
    reduced: truncated(system, { observed, reached }, { U, values, V }, Math.min(order, resolved)),
    values: Array.from(values.data),
  };
}
