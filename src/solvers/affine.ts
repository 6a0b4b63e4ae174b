// Affine expressions in the variables of a linear program, and arrays of them as vectors, matrices and polynomials.
import { describe, invalid, plural } from "../errors.js";
import { finite } from "../options.js";

/** A number, or an expression in the variables of a `LinearModel`. */
export type LinearTerm = number | Affine;
/** A vector, or the coefficients of a polynomial. */
export type LinearTerms = ArrayLike<LinearTerm>;
/** A matrix as an array of rows. */
export type LinearTermRows = readonly LinearTerms[];

/** Where each variable sits in the sum that is being formed, plus 1. All zero between sums. */
let slots = new Int32Array(1024);

/** Collects multiples of terms, with one coefficient per variable. */
class Sum {
  #owner: object | null = null;
  #constant = 0;
  readonly #parts: Affine[] = [];
  readonly #factors: number[] = [];

  add(factor: number, term: LinearTerm): this {
    if (typeof term === "number") this.#constant += factor * term;
    else if (factor !== 0) {
      if (term.owner && this.#owner && term.owner !== this.#owner) {
        throw invalid("An expression mixes the variables of two linear models.");
      }
      this.#owner ??= term.owner;
      this.#constant += factor * term.constant;
      this.#parts.push(term);
      this.#factors.push(factor);
    }
    return this;
  }

  addProduct(left: LinearTerm, right: LinearTerm): this {
    if (typeof left === "number") return this.add(left, right);
    if (typeof right === "number") return this.add(right, left);
    if (left.columns.length === 0) return this.add(left.constant, right);
    if (right.columns.length === 0) return this.add(right.constant, left);
    throw invalid("A product of two expressions that both hold variables is not linear.");
  }

  total(): Affine {
    const columns: number[] = [];
    const weights: number[] = [];
    this.#parts.forEach((part, p) => {
      for (let k = 0; k < part.columns.length; k++) {
        const column = part.columns[k];
        if (column >= slots.length) growSlots(column);
        const weight = this.#factors[p] * part.weights[k];
        if (slots[column] > 0) weights[slots[column] - 1] += weight;
        else {
          slots[column] = columns.push(column);
          weights.push(weight);
        }
      }
    });
    for (const column of columns) slots[column] = 0;
    if (!weights.includes(0)) return new Affine(this.#owner, columns, weights, this.#constant);
    const kept = (_: number, k: number): boolean => weights[k] !== 0;
    return new Affine(this.#owner, columns.filter(kept), weights.filter(kept), this.#constant);
  }
}

function growSlots(column: number): void {
  const grown = new Int32Array(2 * column);
  grown.set(slots);
  slots = grown;
}

const isTerm = (value: unknown): value is LinearTerm => value instanceof Affine || Number.isFinite(value);

export function parseTerm(value: unknown, name: string): LinearTerm {
  if (isTerm(value)) return value;
  throw invalid(`${name} must be a finite number or an expression, but it is ${describe(value)}.`);
}

export function parseTerms(value: unknown, name: string): LinearTerms {
  if (!Array.isArray(value) && !(ArrayBuffer.isView(value) && "length" in value)) {
    throw invalid(`${name} must be a list of numbers or expressions, but it is ${describe(value)}.`);
  }
  const list = value as ArrayLike<unknown>;
  for (let k = 0; k < list.length; k++) if (!isTerm(list[k])) parseTerm(list[k], `${name}[${k}]`);
  return list as LinearTerms;
}

export function parseTermRows(value: unknown, name: string): LinearTermRows {
  if (!Array.isArray(value)) throw invalid(`${name} must be a list of rows, but it is ${describe(value)}.`);
  const rows = Array.from(value, (row, i) => parseTerms(row, `${name}[${i}]`));
  const odd = rows.findIndex((row) => row.length !== rows[0].length);
  if (odd < 0) return rows;
  throw invalid(`${name}[${odd}] has ${plural(rows[odd].length, "term")}, but ${name}[0] has ${rows[0].length}.`);
}

const widthOf = (X: LinearTermRows): number => X[0]?.length ?? 0;
const sizeOf = (X: LinearTermRows): string => `${X.length} by ${widthOf(X)}`;

function multiply(X: LinearTermRows, Y: LinearTermRows): Affine[][] {
  if (X.length > 0 && widthOf(X) !== Y.length) {
    throw invalid(`A ${sizeOf(X)} matrix cannot multiply a ${sizeOf(Y)} matrix.`);
  }
  return X.map((row) => {
    const used = Array.from(row, (_, k) => k).filter((k) => row[k] !== 0);
    return Array.from({ length: widthOf(Y) }, (_, j) => {
      const sum = new Sum();
      for (const k of used) sum.addProduct(row[k], Y[k][j]);
      return sum.total();
    });
  });
}

/**
 * A constant plus multiples of the variables of one `LinearModel`. An expression never changes. Vectors and
 * polynomials are arrays of expressions and numbers, and matrices are arrays of rows.
 *
 * @example
 * const lp = new LinearModel();
 * const q = lp.vector("q", 2);
 * const error = Affine.add([1, 3, 2], Affine.convolve([1, 1], q), -1);
 * const solution = await lp.minimize(lp.norm1(error));
 * solution.value(q); // => [1, 2]
 */
export class Affine {
  /** @internal */
  readonly owner: object | null;
  /** @internal */
  readonly columns: readonly number[];
  /** @internal */
  readonly weights: readonly number[];
  /** Its value where every variable is zero. */
  readonly constant: number;

  /** @internal */
  constructor(owner: object | null, columns: readonly number[], weights: readonly number[], constant: number) {
    if (!Array.isArray(columns)) throw invalid("Expressions come from the variables of a LinearModel, or Affine.of.");
    this.owner = owner;
    this.columns = columns;
    this.weights = weights;
    this.constant = constant;
  }

  /** This plus `factor` times `term`. */
  plus(term: LinearTerm, factor = 1): Affine {
    return new Sum().add(1, this).add(finite(factor, "factor"), parseTerm(term, "term")).total();
  }

  /** This less `term`. */
  minus(term: LinearTerm): Affine {
    return this.plus(term, -1);
  }

  /** One of the two factors must be constant. */
  times(factor: LinearTerm): Affine {
    return new Sum().addProduct(parseTerm(factor, "factor"), this).total();
  }

  /** A number as an expression. An expression stays as it is. */
  static of(term: LinearTerm): Affine {
    return term instanceof Affine ? term : new Sum().add(1, parseTerm(term, "term")).total();
  }

  /** Takes time in proportion to its result, which a long chain of `plus` does not. */
  static sum(terms: LinearTerms): Affine {
    const sum = new Sum();
    for (const term of Array.from(parseTerms(terms, "terms"))) sum.add(1, term);
    return sum.total();
  }

  /** The sum of x[k] y[k]. */
  static dot(x: LinearTerms, y: LinearTerms): Affine {
    if (parseTerms(x, "x").length !== parseTerms(y, "y").length) {
      throw invalid(`x has ${plural(x.length, "term")}, but y has ${y.length}.`);
    }
    const sum = new Sum();
    for (let k = 0; k < x.length; k++) sum.addProduct(x[k], y[k]);
    return sum.total();
  }

  /** p + factor q, for vectors or for polynomials in ascending powers. The shorter is continued with zeros. */
  static add(p: LinearTerms, q: LinearTerms, factor: LinearTerm = 1): Affine[] {
    const length = Math.max(parseTerms(p, "p").length, parseTerms(q, "q").length);
    parseTerm(factor, "factor");
    return Array.from({ length }, (_, k) =>
      new Sum()
        .add(1, p[k] ?? 0)
        .addProduct(factor, q[k] ?? 0)
        .total(),
    );
  }

  /** The product of two polynomials. */
  static convolve(p: LinearTerms, q: LinearTerms): Affine[] {
    if (parseTerms(p, "p").length * parseTerms(q, "q").length === 0) return [];
    return Array.from({ length: p.length + q.length - 1 }, (_, k) => {
      const sum = new Sum();
      for (let i = Math.max(0, k - q.length + 1); i <= Math.min(k, p.length - 1); i++) sum.addProduct(p[i], q[k - i]);
      return sum.total();
    });
  }

  /** X + factor Y, for matrices of one size. */
  static addMatrices(X: LinearTermRows, Y: LinearTermRows, factor: LinearTerm = 1): Affine[][] {
    if (sizeOf(parseTermRows(X, "X")) !== sizeOf(parseTermRows(Y, "Y"))) {
      throw invalid(`X is ${sizeOf(X)}, but Y is ${sizeOf(Y)}.`);
    }
    return X.map((row, i) => Affine.add(row, Y[i], factor));
  }

  /** The product of matrices, of which one may hold variables. */
  static product(first: LinearTermRows, second: LinearTermRows, ...rest: LinearTermRows[]): Affine[][] {
    const [X, Y, ...others] = [first, second, ...rest].map((factor, k) => parseTermRows(factor, `factors[${k}]`));
    return others.reduce<Affine[][]>(multiply, multiply(X, Y));
  }
}
