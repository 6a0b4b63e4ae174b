// The plant's motion within one period as polynomials, with a bound on their error. The period is the unit of time.

import { interruptedAt } from "../../engine/instance.js";
import { expandExponential, finiteGramian } from "../../engine/sampled-data.js";
import { PeakgainError } from "../../errors.js";
import { add, at, build, diagonal, identity, type Matrix, range, scaled, transpose } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import { requireFinite } from "../../model/finite.js";
import { DEGREE } from "./bernstein.js";
import type { HeldPlant } from "./loop.js";

export interface Panel {
  readonly start: number;
  readonly length: number;
  /** One polynomial for each channel. */
  readonly polynomials: Matrix[];
}

/** The rows of `initial` exp(G t), one for each channel. */
export interface Expansion {
  readonly initial: Matrix;
  readonly panels: Panel[];
  /** A row that bounds the error of each component, in any channel and at any time. */
  readonly error: Matrix;
}

/** The most coefficients that an expansion may have, and the most panels. */
const MAX_COEFFICIENTS = 2e7;
const MAX_PANELS = 20_000;

/**
 * The error obeys e' = e G + defect from zero, so Cauchy's inequality bounds it by a Gramian. Weighing time by
 * exp(-shift t) keeps a late defect from being charged for a whole period's growth.
 */
function propagated(G: Matrix, panels: readonly Panel[], defects: Matrix, shift: number): number[] {
  const n = G.rows;
  const energies = range(n).map((l) =>
    panels.reduce((sum, { start, length }, p) => sum + length * (at(defects, p, l) * Math.exp(-shift * start)) ** 2, 0),
  );
  const sources = diagonal(energies);
  const W = finiteGramian(add(transpose(G), identity(n), -shift), sources, 1);
  return range(n).map((l) => (W ? Math.exp(shift) * Math.sqrt(n * Math.abs(at(W, l, l))) : Infinity));
}

function expand(G: Matrix, initial: Matrix, deadline: number): Expansion {
  const size = (DEGREE + 1) * G.rows;
  const limit = Math.min(MAX_PANELS, Math.ceil(MAX_COEFFICIENTS / (size * initial.rows)));
  const growth = Math.max(0, ...spectrum(G, deadline).map(({ re }) => re));
  const expanded = interruptedAt(deadline, () => expandExponential(G, initial, growth, limit));
  if (!expanded) {
    throw new PeakgainError(
      "too-large",
      `The plant moves too fast for this sample time: one period cannot be resolved in ${limit} panels, the limit. Leave out its fastest modes.`,
    );
  }
  const { places, coefficients, defects } = expanded;
  const panels = range(places.rows).map((p) => ({
    start: at(places, p, 0),
    length: at(places, p, 1),
    polynomials: range(initial.rows, p * initial.rows).map((k) => ({
      rows: DEGREE + 1,
      cols: G.rows,
      data: coefficients.data.subarray(k * size, (k + 1) * size),
    })),
  }));

  const bounds = (growth > 1 ? [0, growth] : [0]).map((shift) => propagated(G, panels, defects, shift));
  const error = build(1, G.rows, (_, l) => Math.min(...bounds.map((bound) => bound[l])));
  return { initial, panels, error: requireFinite(error, "The plant's motion over one period") };
}

/** The state that an impulse in each disturbance leaves, h exp(A h t) B1, as rows. */
export function expandInputs({ A, B1, h }: HeldPlant, deadline: number): Expansion {
  return expand(scaled(transpose(A), h), scaled(transpose(B1), h), deadline);
}

/** Each output as a function of (x, u) at the last sample: M exp(A2 h t). */
export function expandOutputs({ A2, M, h }: HeldPlant, deadline: number): Expansion {
  return expand(scaled(A2, h), M, deadline);
}
