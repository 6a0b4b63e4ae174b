// The inequalities of an invariant ellipsoid at one rate lambda. Theorem numbers are those of Rieber 2007.
import type { Realization } from "../../engine/response.js";
import { blockDiagonal, blocks, identity, type Matrix, product, range, transpose, zeros } from "../../linalg/matrix.js";
import { type Lft, lftBlocks, perChannel } from "../../model/uncertain.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { fullBlockMultiplier, signals } from "./multiplier.js";

/** Its smallest `level` is the square of the bound. */
export interface StarProgram {
  readonly sdp: SemidefiniteModel;
  readonly level: AffineMatrix;
}

const gram = (X: Matrix): Matrix => product(transpose(X), X);

/** The discounted change of x'Xx, for the rows of x and of its next value or its derivative. */
export function change(X: AffineMatrix, x: Matrix, next: Matrix, lambda: number, discrete: boolean): AffineMatrix {
  if (discrete) return X.congruence(next).plus(X.congruence(x), -lambda);
  return AffineMatrix.product(transpose(x), X, next).plusTranspose().plus(X.congruence(x), lambda);
}

/** The two conditions share mu, the weight of the input's energy in the ellipsoid. */
class Conditions implements StarProgram {
  readonly sdp = new SemidefiniteModel();
  readonly level = this.sdp.scalar("the level");
  readonly #mu = this.sdp.scalar("mu");
  readonly #weight: number;

  constructor(lambda: number, discrete: boolean) {
    this.#weight = discrete ? 1 - lambda : lambda;
  }

  /** (2.13), given the discounted change and the rows of the input. */
  invariant(growth: AffineMatrix, w: Matrix): void {
    this.sdp.atMost(growth, this.#mu.timesIdentity(w.rows).congruence(w));
  }

  /** (2.14), given the ellipsoid's form, the rows of the input and the output, and any multiplier's form. */
  bounding(form: AffineMatrix, w: Matrix, z: Matrix, extra: AffineMatrix | 0 = 0): void {
    const spare = this.level.minus(this.#mu).timesIdentity(w.rows).congruence(w);
    this.sdp.atMost(AffineMatrix.of(gram(z)).plus(extra), spare.plus(form, this.#weight));
  }
}

/** Theorem 2.3 (i) at the corners, with one X for all or one for each, which then has to follow every other. */
export function atCorners(
  corners: readonly Realization[],
  each: boolean,
  lambda: number,
  discrete: boolean,
): StarProgram {
  const conditions = new Conditions(lambda, discrete);
  const { rows: n, cols: q } = corners[0].B;
  const [x, w] = [signals(0, n, n + q), signals(n, q, n + q)];
  const ellipsoids = (each ? corners : [corners[0]]).map(() => conditions.sdp.symmetric("X", n));
  corners.forEach(({ A, B, C, D }, l) => {
    const X = ellipsoids[each ? l : 0];
    const next = blocks([A, B]);
    for (const after of ellipsoids) {
      const growth = each
        ? after.congruence(next).plus(X.congruence(x), -lambda)
        : change(X, x, next, lambda, discrete);
      conditions.invariant(growth, w);
    }
    conditions.bounding(X.congruence(x), w, blocks([C, D]));
  });
  return conditions;
}

/** The rows of an LFT's signals, as functions of (x, w0, w1) and `more` signals after those. */
export function lftSignals(lft: Lft, more = 0): Record<"x" | "w0" | "w1" | "next" | "z0" | "z1", Matrix> {
  const { A, B0, B1, C0, C1, D00, D01, D10, D11 } = lftBlocks(lft);
  const [n, m, q] = [A.rows, D00.rows, D11.cols];
  const total = n + m + q + more;
  const row = (...parts: Matrix[]): Matrix => blocks([...parts, zeros(parts[0].rows, more)]);
  return {
    x: signals(0, n, total),
    w0: signals(n, m, total),
    w1: signals(n + m, q, total),
    next: row(A, B0, B1),
    z0: row(C0, D00, D01),
    z1: row(C1, D10, D11),
  };
}

/** Theorem 2.4, for a channel whose gains lie in the hull of `vertices`. */
export function withMultipliers(lft: Lft, vertices: readonly number[][], lambda: number): StarProgram {
  const conditions = new Conditions(lambda, lft.dt > 0);
  const { x, w0, w1, next, z0, z1 } = lftSignals(lft);
  const X = conditions.sdp.symmetric("X", x.rows);
  const [first, second] = range(2).map(() =>
    fullBlockMultiplier(conditions.sdp, vertices).congruence(blocks([w0], [z0])),
  );
  conditions.invariant(change(X, x, next, lambda, lft.dt > 0).plus(first), w1);
  conditions.bounding(X.congruence(x), w1, z1, second);
  return conditions;
}

/**
 * Theorem C.1. X is the form Y0 in the state times 1, delta_i, delta_i^2, ..., of which each comes from the one before
 * through one more channel. `pairs` are the vertices of the parameters at the next time and at this one.
 */
export function withPolynomial(lft: Lft, degree: number, pairs: readonly number[][][], lambda: number): StarProgram {
  const conditions = new Conditions(lambda, true);
  const { sdp } = conditions;
  const [n, count, depth] = [lft.system.A.rows, lft.parameters.length, Math.ceil(degree / 2)];
  const size = n * count * depth;
  // The powers are listed by exponent, so that an odd degree leaves out one corner of Y0.
  const lower = n + size - (degree % 2) * n * count;
  const side = sdp.matrix("Y0", lower, n + size - lower);
  const Y0 = AffineMatrix.blocks([
    [sdp.symmetric("Y0", lower), side],
    ["*", 0],
  ]);
  const before = blockDiagonal(blocks(...range(count).map(() => [identity(n)])), identity(size - n * count));
  const lifted = (state: Matrix, first: number): Record<"all" | "w" | "z", Matrix> => {
    const w = signals(first, size, state.cols);
    const all = blocks([state], [w]);
    return { all, w, z: product(before, signals(0, before.cols, all.rows), all) };
  };
  const gains = (values: number[]): number[] =>
    range(depth).flatMap(() => values.flatMap((value) => range(n).fill(value)));
  const own = (values: number[]): number[] => [...perChannel(lft.parameters, values), ...gains(values)];

  const { x, w0, w1, next, z0 } = lftSignals(lft, 2 * size);
  const [now, then] = [lifted(x, x.cols - 2 * size), lifted(next, x.cols - size)];
  const moving = fullBlockMultiplier(
    sdp,
    pairs.map(([after, values]) => [...own(values), ...gains(after)]),
  );
  const channel = blocks([w0], [now.w], [then.w], [z0], [now.z], [then.z]);
  conditions.invariant(change(Y0, now.all, then.all, lambda, true).plus(moving.congruence(channel)), w1);

  const short = lftSignals(lft, size);
  const still = lifted(short.x, short.x.cols - size);
  const corners = pairs.filter(([after, values]) => values.every((value, i) => value === after[i]));
  const resting = fullBlockMultiplier(
    sdp,
    corners.map(([values]) => own(values)),
  );
  const form = resting.congruence(blocks([short.w0], [still.w], [short.z0], [still.z]));
  conditions.bounding(Y0.congruence(still.all), short.w1, short.z1, form);
  return conditions;
}
