// Steps inside the cone, in the scaled space where S and Z are both diag(lambda).
import { mark, release } from "../arena";
import { cholesky } from "../linalg/cholesky";
import { assign, Matrix, scaled, symmetrize, uninitialized } from "../linalg/matrix";
import { multiply, transposeTimes } from "../linalg/product";
import { scaleInto } from "../linalg/vector";
import { diagonalize, smallestEigenvalue } from "./eigen";
import { Program } from "./program";
import { State } from "./state";

/** diag(lambda) + length step. */
function moved(lambda: Matrix, length: f64, step: Matrix): Matrix {
  const X = scaled(step, length);
  for (let i = 0; i < X.rows; i++) X.add(i, i, lambda.item(i));
  return X;
}

/** The length, at most `limit`, at which a step leaves the cone. */
export function stepToBoundary(program: Program, lambdas: Matrix, steps: Matrix, limit: f64): f64 {
  for (let f = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const lambda = family.diagonal(lambdas, b);
      const step = family.square(steps, b);
      // Few blocks shorten the step, and a factorisation costs a tenth of the eigenvalues.
      if (cholesky(moved(lambda, limit, step))) continue;
      const relative = uninitialized(family.n, family.n);
      for (let i = 0; i < family.n; i++) {
        for (let j = 0; j < family.n; j++) relative.set(i, j, step.get(i, j) / sqrt(lambda.item(i) * lambda.item(j)));
      }
      limit = min(limit, 1 / max(0, -smallestEigenvalue(relative)));
    }
  }
  return limit;
}

/** The dS + dZ that aims at S Z = target I, with Mehrotra's correction from the predicted steps. */
export function centring(program: Program, lambdas: Matrix, target: f64, dS: Matrix, dZ: Matrix): Matrix {
  const result = uninitialized(1, program.squares);
  for (let f = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const lambda = family.diagonal(lambdas, b);
      const second = multiply(family.square(dS, b), family.square(dZ, b));
      const K = family.square(result, b);
      for (let i = 0; i < family.n; i++) {
        for (let j = 0; j < family.n; j++) {
          K.set(i, j, -(second.get(i, j) + second.get(j, i)) / (lambda.item(i) + lambda.item(j)));
        }
        K.add(i, i, target / lambda.item(i) - lambda.item(i));
      }
    }
  }
  return result;
}

/**
 * Takes the steps and scales again: with Z = L L' and L'S L = V diag(lambda)^2 V', G becomes G L V / sqrt(lambda).
 * Near the central path these matrices are well conditioned, however S and Z themselves are. False if a block has
 * left the cone.
 */
export function advance(program: Program, state: State, primal: f64, dS: Matrix, dual: f64, dZ: Matrix): bool {
  for (let f = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const lambda = family.diagonal(state.lambda, b);
      const L = cholesky(moved(lambda, dual, family.square(dZ, b)));
      if (!L) return false;
      const product = transposeTimes(L, multiply(moved(lambda, primal, family.square(dS, b)), L));
      symmetrize(product);
      const Gt = family.square(state.scaling, b);
      assign(Gt, transposeTimes(L, Gt));
      const squares = diagonalize(product, Gt);
      for (let i = 0; i < family.n; i++) {
        if (!(squares.item(i) > 0)) return false;
        lambda.setItem(i, sqrt(squares.item(i)));
        scaleInto(family.n, 1 / sqrt(lambda.item(i)), Gt.row(i), Gt.row(i));
      }
    }
  }
  return true;
}
