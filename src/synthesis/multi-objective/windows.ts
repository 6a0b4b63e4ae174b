// The multipliers of frequency cuts never die out. Windows make finite sequences of them, with a known dual norm.
import { fourierOnGrid, nuclearNorms, sinusoids } from "../../engine/fourier.js";
import { add, block, blocks, build, frobenius, type Matrix, scaled, withRows, zeros } from "../../linalg/matrix.js";
import { type Carriers, partOf, wholeOf } from "./certificate.js";
import type { Finite } from "./cuts.js";
import type { Dual } from "./duals.js";
import type { Atom } from "./gain-peaks.js";
import type { Problem } from "./problem.js";
import type { WeightedAtom } from "./tones.js";

/** It falls from 1 at sample 0 to 0 at `length`. */
export interface Window {
  readonly length: number;
  at(k: number): number;
}

/** The most grid points for one dual norm, unless it has more samples. */
const MAX_GRID = 2 ** 16;

/** Bohman's window. Its spectrum is nonnegative, so that an atom keeps its dual norm of 1. */
export function positiveWindow(length: number): Window {
  const at = (k: number): number => {
    const x = Math.min(1, Math.abs(k) / length);
    return Math.max(0, (1 - x) * Math.cos(Math.PI * x) + Math.sin(Math.PI * x) / Math.PI);
  };
  return { length, at };
}

/** Flat over the first half. It suits multipliers whose sum dies out, as where the optimal gain is flat. */
export function flatWindow(length: number): Window {
  const at = (k: number): number => Math.cos(Math.PI * Math.min(0.5, Math.max(0, Math.abs(k) / length - 0.5))) ** 2;
  return { length, at };
}

function tapered(X: Matrix, window: Window, first = 0): Matrix {
  const result = zeros(X.rows, X.cols);
  for (let k = 0; k < X.rows; k++) {
    const factor = window.at(first + k);
    for (let e = k * X.cols; e < (k + 1) * X.cols; e++) result.data[e] = factor * X.data[e];
  }
  return result;
}

export function windowedAtom(of: number, atom: Atom, window: Window): Finite {
  return { kind: "gain", of, G: tapered(sinusoids(atom, [atom.angle], 0, window.length), window) };
}

/** Moves each weight of a corridor to earlier samples, so that its sequence is tapered as the others are. */
export function earlierWeights(weights: Float64Array, window: Window): Float64Array {
  let later = weights.slice(window.length).reduce((sum, w) => sum + w, 0);
  const result = new Float64Array(Math.min(window.length, weights.length));
  for (let k = result.length - 1; k >= 0; k--) {
    result[k] = window.at(k) * (weights[k] ?? 0) + later * (window.at(k) - window.at(k + 1));
    later += weights[k];
  }
  return result;
}

/**
 * The mean over the circle of the nuclear norm of G's spectrum, from above. G starts at sample `first`, which is
 * negative. Between grid points the spectrum is within its second derivative of a straight line.
 */
function meanNuclearNorm(G: Matrix, first: number, rows: number, accuracy: number): number {
  const bend = Math.sqrt(Math.min(rows, G.cols / rows)) * frobenius(tapered(G, { length: 0, at: (k) => k * k }, first));
  const wanted = Math.PI * Math.sqrt(bend / (8 * accuracy * frobenius(G) || 1));
  const norms = nuclearNorms(fourierOnGrid(G, Math.max(G.rows, Math.min(wanted, MAX_GRID))), rows);
  const count = norms.length - 1;
  const mean = (norms.reduce((sum, norm) => sum + norm) - (norms[0] + norms[count]) / 2) / count;
  return (mean + ((Math.PI / count) ** 2 / 8) * bend) * (1 + 1e-11);
}

/** The dual of an upper program under one window, corrected, with each H-infinity term's atoms merged into one cut. */
export function windowedDual(
  problem: Problem,
  dual: Dual,
  weighted: WeightedAtom[],
  carriers: Carriers,
  window: Window,
  accuracy: number,
): Dual {
  const { length } = window;
  const merged = problem.norms.flatMap(({ entries }, of) => {
    const atoms = weighted.flatMap(({ cut, weight }) => (cut.of === of ? [{ ...cut.atom, weight }] : []));
    if (atoms.length === 0) return [];
    const [re, im] = (["re", "im"] as const).map((part) =>
      build(atoms.length, entries.length, (m, j) => atoms[m].weight * atoms[m][part].data[j]),
    );
    const angles = atoms.map(({ angle }) => angle);
    const both = tapered(sinusoids({ re, im }, angles, -length, 2 * length), window, -length);
    return [{ of, past: withRows(both, length), G: block(both, length, 0, length, both.cols) }];
  });
  const walls = dual.cuts.map(({ cut, weight }) => ({
    cut: cut.kind === "weights" ? { ...cut, weights: earlierWeights(cut.weights, window) } : cut,
    weight,
  }));
  const rough = { ...dual, summed: tapered(withRows(dual.summed, length), window) };
  const guesses = merged.map(({ of, G }): Dual["cuts"][number] => ({ cut: { kind: "gain", of, G }, weight: 1 }));
  const change = carriers.correction(wholeOf(problem, { ...rough, cuts: [...walls, ...guesses] }));
  const gains = merged.flatMap(({ of, past, G }): Dual["cuts"] => {
    const view = problem.norms[of];
    const corrected = add(
      withRows(G, change.rows),
      partOf(change, view, (entry) => carriers.owners[entry] === of),
    );
    const weight = meanNuclearNorm(blocks([past], [corrected]), -length, view.rows, accuracy);
    return weight > 0 ? [{ cut: { kind: "gain", of, G: scaled(corrected, 1 / weight) }, weight }] : [];
  });
  return { ...rough, cuts: [...walls, ...gains] };
}
