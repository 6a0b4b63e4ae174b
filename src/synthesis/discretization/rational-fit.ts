// Method II of Rieber 2007, section 5.2.1: an LFT of a given size, by Gauss-Newton steps on all its entries.

import { solve, svd } from "../../engine/linalg.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  diagonal,
  identity,
  kronecker,
  largest,
  type Matrix,
  product,
  range,
  reshape,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { isWellPosed } from "../scheduled/well-posed.js";
import { leastSquaresTerms, type Samples } from "./affine-fit.js";

const STEPS = { squares: 15, absolute: 40 };

/** [G00 G01; G10 G11] with the largest singular values of each slope, and no loop. */
function start(samples: Samples, repeats: readonly number[]): Matrix {
  const [constant, ...slopes] = leastSquaresTerms(samples);
  const factors = slopes.map((slope, k) => {
    const { U, values, V } = svd(slope);
    const side = (basis: Matrix): Matrix =>
      build(basis.rows, repeats[k], (i, j) =>
        j < values.data.length ? at(basis, i, j) * Math.sqrt(values.data[j]) : 0,
      );
    return { left: side(U), right: transpose(side(V)) };
  });
  const [left, right] = [blocks(factors.map((own) => own.left)), blocks(...factors.map((own) => [own.right]))];
  return blocks([zeros(left.cols, left.cols), right], [left, constant]);
}

/** The value at one point is left G right, and its change is left dG right. */
function sensitivities(G: Matrix, gains: readonly number[]): Record<"value" | "left" | "right", Matrix> | null {
  const r = gains.length;
  const Delta = diagonal(gains);
  const closed = solve(add(identity(r), product(Delta, block(G, 0, 0, r, r)), -1), Delta);
  if (!closed) return null;
  const [p, q] = [G.rows - r, G.cols - r];
  const right = blocks([product(closed, block(G, 0, r, r, q))], [identity(q)]);
  const left = blocks([product(block(G, r, 0, p, r), closed), identity(p)]);
  return { value: product(block(G, r, 0, p, G.cols), right), left, right };
}

/** The matrix [G00 G01; G10 G11] of an LFT that is well posed on the box, and near the samples in the sum of absolute errors. */
export async function rationalFit(samples: Samples, repeats: readonly number[], job: Job): Promise<Matrix> {
  const gains = samples.points.map((point) => repeats.flatMap((repeat, k) => range(repeat).map(() => point[k])));
  const r = gains[0].length;
  const errorsOf = (G: Matrix): Matrix[] | null => {
    const errors = gains.flatMap((own, s) => {
      const value = sensitivities(G, own)?.value;
      return value ? [add(samples.values[s], value, -1)] : [];
    });
    return errors.length === gains.length && isWellPosed(block(G, 0, 0, r, r)) ? errors : null;
  };
  const total = (errors: Matrix[] | null, power: number): number =>
    errors?.reduce((sum, { data }) => data.reduce((own, x) => own + Math.abs(x) ** power, sum), 0) ?? Infinity;

  let G = start(samples, repeats);
  let errors = errorsOf(G) ?? [];
  for (const [power, steps] of [
    [2, STEPS.squares],
    [1, STEPS.absolute],
  ]) {
    for (let step = 0, damping = 1e-6; step < steps && !job.expired; step++) {
      // Absolute errors are squares with weights of their inverse.
      const floor = 1e-4 * Math.max(...errors.map(largest));
      if (!(floor > 0)) return G;
      let [normal, gradient] = [zeros(G.data.length, G.data.length), zeros(G.data.length, 1)];
      for (const [s, error] of errors.entries()) {
        const { left, right } = sensitivities(G, gains[s]) ?? { left: G, right: G };
        const J = kronecker(left, transpose(right));
        const weighted = build(
          J.cols,
          J.rows,
          (k, e) => at(J, e, k) / (power === 1 ? Math.abs(error.data[e]) + floor : 1),
        );
        normal = add(normal, product(weighted, J));
        gradient = add(gradient, product(weighted, reshape(error, J.rows, 1)));
      }
      const [before, least] = [total(errors, power), 1e-15 * largest(normal)];
      for (let tries = 0; tries < 8; tries++, damping *= 10) {
        const ridge = (k: number): number => damping * at(normal, k, k) + least;
        const change = solve(add(normal, diagonal(range(normal.rows).map(ridge))), gradient);
        const next = change && add(G, change);
        const found = next && errorsOf(next);
        if (!next || !found || !(total(found, power) < before)) continue;
        [G, errors, damping] = [next, found, Math.max(1e-12, damping / 10)];
        break;
      }
      await job.breathe();
      if (total(errors, power) > (1 - 1e-4) * before) break;
    }
  }
  return G;
}
