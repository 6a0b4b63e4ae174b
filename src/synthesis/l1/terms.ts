// The closed loop H + T q and its norms as expressions of a linear model.
import { type Realization, respond } from "../../engine/response.js";
import { at, identity, type Matrix, range, reshape } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import type { LinearModel } from "../../solvers/builder.js";

/** Row k holds the k-th Markov parameter of T, input by input. */
export function tapResponses(T: Realization, samples: number): Matrix {
  const width = T.D.cols;
  return respond(T, reshape(identity(width), 1, width * width), width, samples, false);
}

/** The first `samples` of T q, as `[sample][entry]`, for q as `[tap][entry]`. */
export function convolved(responses: Matrix, q: Affine[][], samples: number): Affine[][] {
  const width = q[0].length;
  const height = responses.cols / width;
  return range(samples).map((k) => {
    const first = Math.max(0, k - responses.rows + 1);
    const taps = range(Math.max(0, Math.min(k + 1, q.length) - first), first);
    const variables = taps.flatMap((tap) => q[tap]);
    return range(height).map((entry) =>
      Affine.dot(
        taps.flatMap((tap) => range(width).map((input) => at(responses, k - tap, input * height + entry))),
        variables,
      ),
    );
  });
}

/** For each row of the closed loop, the sum of the `sizes` of its samples. */
export function summedRows(sizes: Affine[][], inputs: number): Affine[] {
  return range(sizes[0].length / inputs).map((i) =>
    Affine.sum(sizes.flatMap((sample) => sample.slice(i * inputs, (i + 1) * inputs))),
  );
}

/**
 * For each row of the closed loop, a bound on its budgeted gain, from bounds on the `sizes` of its samples. With
 * `shared`, all rows have the same threshold for a disturbance, which can only overstate the gain.
 */
export function budgetedRows(lp: LinearModel, sizes: Affine[][], budget: readonly number[], shared = false): Affine[] {
  const inputs = budget.length;
  const thresholds = lp.vector("threshold", shared ? inputs : sizes[0].length, { min: 0 });
  const levels = sizes[0].map((_, entry) => {
    const threshold = thresholds[entry % thresholds.length];
    const excess = lp.vector("excess", sizes.length, { min: 0 });
    for (const [k, sample] of sizes.entries()) lp.atMost(sample[entry], threshold.plus(excess[k]));
    return Affine.sum(excess).plus(threshold, budget[entry % inputs]);
  });
  return summedRows([levels], inputs);
}

/** Variables for the samples of a response, as the difference of two parts, with their sum as a bound on its size. */
export function splitSamples(
  lp: LinearModel,
  samples: number,
  entries: number,
): Record<"values" | "sizes", Affine[][]> {
  const [above, below] = ["above", "below"].map((name) => lp.matrix(name, samples, entries, { min: 0 }));
  const combined = (sign: number): Affine[][] => above.map((row, k) => row.map((x, e) => x.plus(below[k][e], sign)));
  return { values: combined(-1), sizes: combined(1) };
}
