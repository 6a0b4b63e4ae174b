// A linear program with many absolute values:
//
//   minimise cost' (x, u)   with   |v| <= u for the two-sided terms v = T x + offset,
//                                  v <= 0 for the one-sided ones,   and   F x + W u <= h.
//
// x is a number of blocks followed by a border, and each term touches the border and one block. As inequalities
// G (x, u) <= limits, the rows are: v - u (or v alone) for every term, then -v - u for every term, then F x + W u.
import { create } from "../arena";
import { Matrix, view, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { axpy, bytes, copyVector, dot } from "../linalg/vector";

@unmanaged
export class AbsoluteProgram {
  /** A row for each block: its number of terms and of variables. */
  layout!: Matrix;
  /** The rows of T one after another, each on its block's variables and then the border's. */
  T!: Matrix;
  /** 1 for a two-sided term and 0 for a one-sided one, which has no u and no second row. */
  twoSided!: Matrix;
  F!: Matrix;
  /** A row for each nonzero of W, in the order of the terms: its row, its term and its value. */
  W!: Matrix;
  limits!: Matrix;
  cost!: Matrix;

  @inline get terms(): i32 {
    return this.twoSided.size;
  }

  @inline get variables(): i32 {
    return this.F.cols;
  }

  get border(): i32 {
    let count = this.variables;
    for (let b = 0; b < this.layout.rows; b++) count -= i32(this.layout.get(b, 1));
    return count;
  }

  /** v = T x. */
  termsAt(x: Matrix, v: Matrix): void {
    const local = zeros(1, this.variables).data;
    for (const block = firstBlock(this); block.exists; block.advance()) {
      const width = block.T.cols;
      block.gather(x.data, local);
      for (let row = block.T.data, to = v.at(0, block.term), end = to + bytes(block.T.rows); to < end; to += 8) {
        store<f64>(to, inline.always(dot(width, row, local)));
        row += bytes(width);
      }
    }
  }

  /** G z. */
  apply(z: Matrix): Matrix {
    const terms = this.terms;
    const result = zeros(1, this.limits.size);
    this.termsAt(z, result);
    for (let r = 0; r < terms; r++) {
      const v = result.item(r);
      const u = z.item(this.variables + r);
      result.setItem(r, v - u);
      result.setItem(terms + r, this.twoSided.item(r) * (-v - u));
    }
    for (let g = 0; g < this.F.rows; g++) result.setItem(2 * terms + g, dot(this.variables, this.F.row(g), z.data));
    for (let k = 0; k < this.W.rows; k++) {
      result.add(
        0,
        2 * terms + i32(this.W.get(k, 0)),
        this.W.get(k, 2) * z.item(this.variables + i32(this.W.get(k, 1))),
      );
    }
    return result;
  }

  /** x += T' weights. */
  addTerms(x: Matrix, weights: Matrix): void {
    for (const block = firstBlock(this); block.exists; block.advance()) {
      const local = zeros(1, block.T.cols);
      addRowTimes(local.data, 1, weights.at(0, block.term), block.T);
      block.scatter(1, local.data, x.data);
    }
  }

  /** G' y. */
  applyTransposed(y: Matrix): Matrix {
    const terms = this.terms;
    const result = zeros(1, this.cost.size);
    const difference = zeros(1, terms);
    for (let r = 0; r < terms; r++) {
      difference.setItem(r, y.item(r) - y.item(terms + r));
      result.setItem(this.variables + r, -this.twoSided.item(r) * (y.item(r) + y.item(terms + r)));
    }
    this.addTerms(result, difference);
    addRowTimes(result.data, 1, y.at(0, 2 * terms), this.F);
    for (let k = 0; k < this.W.rows; k++) {
      result.add(
        0,
        this.variables + i32(this.W.get(k, 1)),
        this.W.get(k, 2) * y.item(2 * terms + i32(this.W.get(k, 0))),
      );
    }
    return result;
  }
}

/** A place in the walk over a program's blocks. */
@unmanaged
export class Block {
  layout!: Matrix;
  T!: Matrix;
  index: i32;
  /** Its first term and its first variable. */
  term: i32;
  variable: i32;
  width: i32;
  border: i32;
  borderStart: i32;

  @inline get exists(): bool {
    return this.index < this.layout.rows;
  }

  advance(): void {
    this.term += this.T.rows;
    this.variable += this.width;
    this.T.data += bytes(this.T.size);
    this.index++;
    if (!this.exists) return;
    this.width = i32(this.layout.get(this.index, 1));
    this.T.rows = i32(this.layout.get(this.index, 0));
    this.T.cols = this.width + this.border;
  }

  /** Copies the entries of x that this block's terms touch. */
  gather(x: usize, local: usize): void {
    copyVector(this.width, x + bytes(this.variable), local);
    copyVector(this.border, x + bytes(this.borderStart), local + bytes(this.width));
  }

  /** Adds them back. */
  scatter(factor: f64, local: usize, x: usize): void {
    axpy(this.width, factor, local, x + bytes(this.variable));
    axpy(this.border, factor, local + bytes(this.width), x + bytes(this.borderStart));
  }
}

export function firstBlock(program: AbsoluteProgram): Block {
  const block = create<Block>();
  block.layout = program.layout;
  block.border = program.border;
  block.borderStart = program.variables - block.border;
  block.T = view(0, 0, program.T.data);
  block.index = -1;
  block.advance();
  return block;
}
