// Frequencies at which no controller can lower the gain. Atoms there need no window: they are orthogonal as they are.
import { nuclearNorms } from "../../engine/fourier.js";
import { qr } from "../../engine/linalg.js";
import {
  add,
  block,
  blocks,
  frobenius,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { transferOnCircle } from "../../linalg/steady.js";
import type { Cut, Tone } from "./cuts.js";
import type { Outcome } from "./cutting-planes.js";
import { addSpread, type Problem, viewOf } from "./problem.js";

export type WeightedAtom = { readonly cut: Cut & { readonly kind: "atom" }; readonly weight: number };

/** A cluster counts as a tone if no more than this share of it has to go. */
const MOST_LOST = 0.1;
/** A direction with less than this share of T's gain counts as a zero. */
export const VANISHED = 1e-11;

export function activeAtoms({ cuts }: Outcome): WeightedAtom[] {
  return cuts.flatMap(({ cut, weight }) => (cut.kind === "atom" && weight > 0 ? [{ cut, weight }] : []));
}

function clusters(atoms: WeightedAtom[], width: number): WeightedAtom[][] {
  const groups: WeightedAtom[][] = [];
  for (const next of [...atoms].sort((a, b) => a.cut.atom.angle - b.cut.atom.angle)) {
    const last = groups.at(-1);
    if (last && next.cut.atom.angle - last[0].cut.atom.angle < width) last.push(next);
    else groups.push([next]);
  }
  return groups;
}

/** The atoms' mean frequency, and before it 0 or pi if that is near: a zero of T there must be hit exactly. */
function anglesOf(atoms: WeightedAtom[], width: number): number[] {
  const mass = atoms.reduce((sum, { weight }) => sum + weight, 0);
  const mean = atoms.reduce((sum, { cut, weight }) => sum + cut.atom.angle * weight, 0) / mass;
  return [0, Math.PI, mean].filter((angle) => Math.abs(angle - mean) < 0.1 * width);
}

/** The sum of the atoms at one frequency, without the part that T can reach there. */
function toneOf(problem: Problem, atoms: WeightedAtom[], angle: number): Tone | null {
  const { T, norms } = problem;
  const terms = [...new Set(atoms.map(({ cut }) => cut.of))];
  const sumOf = (of: number, part: "re" | "im"): Matrix =>
    atoms.reduce(
      (X, { cut, weight }) => (cut.of === of ? add(X, cut.atom[part], weight) : X),
      zeros(1, norms[of].entries.length),
    );
  const given = blocks((["re", "im"] as const).flatMap((part) => terms.map((of) => sumOf(of, part))));
  const response = transferOnCircle(T, angle);
  const [re, im] = [response.re, response.im].map((X) => blocks(terms.map((of) => viewOf(norms[of], transpose(X)))));
  const reach = transpose(blocks([re, im], [scaled(im, -1), re]));
  const floor =
    VANISHED *
    Math.min(...terms.map((of) => frobenius(viewOf(norms[of], transpose(blocks([T.D, product(T.C, T.B)]))))));
  const size = frobenius(reach);
  const Q = size <= floor ? zeros(reach.rows, 0) : qr(reach, Math.max(1e-13, floor / size), reach.cols, Infinity).Q;
  const kept = add(given, product(given, Q, transpose(Q)), -1);
  if (!(frobenius(add(given, kept, -1)) <= MOST_LOST * frobenius(given))) return null;

  const tone = { re: zeros(1, T.D.rows), im: zeros(1, T.D.rows), sizes: range(norms.length).fill(0) };
  let first = 0;
  for (const of of terms) {
    const { rows, entries } = norms[of];
    const [x, y] = [first, re.cols + first].map((col) => block(kept, 0, col, 1, entries.length));
    addSpread(tone.re, norms[of], x);
    addSpread(tone.im, norms[of], y);
    tone.sizes[of] = nuclearNorms({ re: x, im: y }, rows)[0];
    first += entries.length;
  }
  return { kind: "tone", of: terms[0], angle, ...tone };
}

/** The tones among an outcome's atoms, and the atoms that are left. */
export function splitTones(outcome: Outcome): { tones: Tone[]; rest: WeightedAtom[] } {
  const { problem, shape } = outcome.layout;
  const width = 1 / shape.taps;
  const groups = clusters(activeAtoms(outcome), width).map((atoms) => ({
    atoms,
    tone: anglesOf(atoms, width).reduce<Tone | null>((tone, angle) => tone ?? toneOf(problem, atoms, angle), null),
  }));
  return {
    tones: groups.flatMap(({ tone }) => tone ?? []),
    rest: groups.flatMap(({ atoms, tone }) => (tone ? [] : atoms)),
  };
}
