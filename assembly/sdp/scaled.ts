// The program seen through the Nesterov-Todd scaling G of each block, for which G'SG and inv(G) Z inv(G)' are one
// diagonal matrix. B(y) is the linear part of G'F(y)G, and B* its adjoint.
import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { assign, Matrix, symmetrize, transpose, zeros } from "../linalg/matrix";
import { addProduct, addTransposedProduct, multiply } from "../linalg/product";
import { Program } from "./program";

@unmanaged
export class Scaled {
  program!: Program;
  /** The stack of T G, and of their transposes. */
  U!: Matrix;
  Ut!: Matrix;
  /** The stack of G'F0 G. */
  constant!: Matrix;
}

/** `scaling` is the stack of G'. */
export function scaleProgram(program: Program, scaling: Matrix): Scaled {
  const result = create<Scaled>();
  result.program = program;
  result.U = zeros(1, program.factors);
  result.Ut = zeros(1, program.factors);
  result.constant = zeros(1, program.squares);
  for (let f = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const Gt = family.square(scaling, b);
      const G = transpose(Gt);
      const U = addProduct(family.factor(result.U, b), 1, family.outer(b), G);
      assign(family.transposedFactor(result.Ut, b), transpose(U));
      symmetrize(addProduct(family.square(result.constant, b), 1, Gt, multiply(family.constant(b), G)));
    }
  }
  return result;
}

/** stack += factor B(y). */
export function addImage(stack: Matrix, factor: f64, scaled: Scaled, y: Matrix): Matrix {
  checkpoint();
  for (let f = 0, start = mark(); f < scaled.program.count; f++, release(start)) {
    const family = scaled.program.families.get(f);
    const P = family.middle(y);
    for (let b = 0, top = mark(); b < family.blocks; b++, release(top)) {
      const U = family.factor(scaled.U, b);
      symmetrize(addTransposedProduct(family.square(stack, b), factor, U, multiply(P, U)));
    }
  }
  return stack;
}

/** B*(stack). */
export function adjoint(scaled: Scaled, stack: Matrix): Matrix {
  const result = zeros(1, scaled.program.variables);
  for (let f = 0, start = mark(); f < scaled.program.count; f++, release(start)) {
    const family = scaled.program.families.get(f);
    const sum = zeros(family.k, family.k);
    for (let b = 0, top = mark(); b < family.blocks; b++, release(top)) {
      const right = multiply(family.square(stack, b), family.transposedFactor(scaled.Ut, b));
      addProduct(sum, 1, family.factor(scaled.U, b), right);
    }
    for (let e = 0; e < family.length; e++) {
      const entry = family.entry(e);
      result.add(0, entry.variable, entry.weight * sum.get(entry.row, entry.col));
    }
  }
  return result;
}

/** stack += factor diag(diagonals). */
export function addDiagonals(program: Program, stack: Matrix, factor: f64, diagonals: Matrix): Matrix {
  for (let f = 0, at = 0; f < program.count; f++) {
    const family = program.families.get(f);
    const n = family.n;
    for (let b = 0; b < family.blocks; b++) {
      const corner = family.squareStart + b * n * n;
      for (let i = 0; i < n; i++) stack.add(0, corner + i * (n + 1), factor * diagonals.item(at++));
    }
  }
  return stack;
}
