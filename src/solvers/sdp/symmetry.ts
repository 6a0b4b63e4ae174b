import type { Matrix } from "../../linalg/matrix.js";
import type { AffineMatrix } from "./expression.js";
import { forEachEntry } from "./terms.js";

/** Numbers from 1 to 2 with no linear relation that a model could share. */
const probe = (k: number, step: number): number => 1 + (((k + 1) * (k + 1.5) * step) % 1);

function applied({ rows, cols, data }: Matrix, x: number[]): { values: number[]; sizes: number[] } {
  const [values, sizes] = [Array(rows).fill(0), Array(rows).fill(0)];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      values[i] += data[i * cols + j] * x[j];
      sizes[i] += 2 * Math.abs(data[i * cols + j]);
    }
  }
  return { values, sizes };
}

/** Compares u'F v with v'F u at one arbitrary point, for the constant and for the rest. Null if an entry is not finite. */
export function isSymmetric(F: AffineMatrix): boolean | null {
  const [u, v] = [Math.SQRT2, Math.PI].map((step) => Array.from({ length: F.rows }, (_, k) => probe(k, step)));
  const [Fu, Fv] = [applied(F.constant, u), applied(F.constant, v)];
  const constant = u.reduce((sum, x, i) => sum + x * Fv.values[i] - v[i] * Fu.values[i], 0);
  const constantSize = Fu.sizes.reduce((sum, x) => sum + x, 0);
  let [difference, size] = [0, 0];
  for (const term of F.terms) {
    const [Lu, Lv] = [applied(term.left, u), applied(term.left, v)];
    const [Ru, Rv] = term.left === term.right ? [Lu, Lv] : [applied(term.right, u), applied(term.right, v)];
    forEachEntry(term, (a, b, variable, weight) => {
      const x = weight * probe(variable, Math.E);
      difference += x * (Lu.values[a] * Rv.values[b] - Lv.values[a] * Ru.values[b]);
      size += Math.abs(x) * Lu.sizes[a] * Ru.sizes[b];
    });
  }
  if (!Number.isFinite(size + constantSize)) return null;
  return Math.abs(difference) <= 1e-10 * size && Math.abs(constant) <= 1e-10 * constantSize;
}
