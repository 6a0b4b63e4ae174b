import { describe, invalid } from "../../errors.js";
import { add, block, build, type Matrix, scaled, setBlock, transpose, zeros } from "../../linalg/matrix.js";
import { finite, integer, isRecord } from "../../options.js";
import { parseTermRows } from "../affine.js";
import { blockSizes, isMirror } from "./block-sizes.js";
import { type MatrixTerm, multiplesOf, once, sharedIdentity, times, traceOf, trimmed } from "./terms.js";

/** An expression or a constant matrix. A number is that multiple of the identity, of the size that fits. */
export type MatrixOperand = AffineMatrix | Matrix | readonly (readonly number[])[] | number;

const sizeOf = ({ rows, cols }: AffineMatrix): string => `${rows} by ${cols}`;
const constantOf = (M: Matrix): AffineMatrix => new AffineMatrix(null, M, []);

const count = integer(0);

export function parseOperand(value: unknown, name: string): AffineMatrix {
  if (value instanceof AffineMatrix) return value;
  if (typeof value === "number") return constantOf(build(1, 1, () => finite(value, name)));
  if (isRecord(value) && value.data instanceof Float64Array) {
    const [rows, cols] = [count(value.rows, `${name}.rows`), count(value.cols, `${name}.cols`)];
    if (value.data.length === rows * cols) return constantOf(value as unknown as Matrix);
    throw invalid(`${name}.data must have ${rows} times ${cols} entries, but it has ${value.data.length}.`);
  }
  if (!Array.isArray(value)) throw invalid(`${name} must be a matrix or an expression, but it is ${describe(value)}.`);
  const rows = parseTermRows(value, name);
  return constantOf(build(rows.length, rows[0]?.length ?? 0, (i, j) => finite(rows[i][j], `${name}[${i}][${j}]`)));
}

function fitted(value: unknown, name: string, rows: number, cols: number): AffineMatrix {
  if (typeof value !== "number") return parseOperand(value, name);
  if (finite(value, name) === 0) return constantOf(zeros(rows, cols));
  if (rows === cols) return constantOf(scaled(sharedIdentity(rows), value));
  throw invalid(`${name} is a multiple of the identity, but its place is ${rows} by ${cols}.`);
}

function commonOwner(parts: readonly AffineMatrix[]): object | null {
  const owner = parts.find((part) => part.owner)?.owner ?? null;
  if (parts.every((part) => (part.owner ?? owner) === owner)) return owner;
  throw invalid("An expression mixes the variables of two semidefinite models.");
}

/**
 * A matrix that is affine in the variables of one `SemidefiniteModel`. An expression never changes. It keeps each
 * variable between its factors, as in A'XB, from which the solver draws its speed.
 *
 * @example
 * const sdp = new SemidefiniteModel();
 * const t = sdp.scalar("t");
 * sdp.atLeast(AffineMatrix.blocks([[t, [[3, 4]]], ["*", t.timesIdentity(2)]]), 0);
 * (await sdp.minimize(t)).objective.toFixed(5); // => "5.00000"
 */
export class AffineMatrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
  /** @internal */
  readonly owner: object | null;
  /** @internal */
  readonly constant: Matrix;
  /** @internal */
  readonly terms: readonly MatrixTerm[];

  /** @internal */
  constructor(owner: object | null, constant: Matrix, terms: readonly MatrixTerm[]) {
    if (!Array.isArray(terms)) throw invalid("Expressions come from a SemidefiniteModel, or from AffineMatrix.of.");
    this.rows = constant.rows;
    this.cols = constant.cols;
    this.owner = owner;
    this.constant = constant;
    this.terms = terms.filter(({ weight, layout }) => weight !== 0 && layout.entries.length > 0);
  }

  /** The transpose. */
  get T(): AffineMatrix {
    const terms = this.terms.map((t) => ({ ...t, flipped: !t.flipped, left: t.right, right: t.left }));
    return new AffineMatrix(this.owner, transpose(this.constant), terms);
  }

  /** This plus `factor` times `operand`. */
  plus(operand: MatrixOperand, factor = 1): AffineMatrix {
    const other = fitted(operand, "The second term", this.rows, this.cols);
    if (sizeOf(other) !== sizeOf(this)) throw invalid(`A ${sizeOf(this)} and a ${sizeOf(other)} matrix have no sum.`);
    const constant = add(this.constant, other.constant, finite(factor, "factor"));
    const terms = other.terms.map((term) => ({ ...term, weight: factor * term.weight }));
    return new AffineMatrix(commonOwner([this, other]), constant, this.terms.concat(terms));
  }

  /** This less `operand`. */
  minus(operand: MatrixOperand): AffineMatrix {
    return this.plus(operand, -1);
  }

  /** This plus its transpose. */
  plusTranspose(): AffineMatrix {
    return this.plus(this.T);
  }

  /** The product, of which one factor must be constant. A 1 by 1 factor multiplies a matrix of any size. */
  times(operand: MatrixOperand): AffineMatrix {
    const other = parseOperand(operand, "The second factor");
    if (this.terms.length > 0 && other.terms.length > 0) {
      throw invalid("A product of two expressions that both hold variables is not linear.");
    }
    if (other.terms.length > 0) return other.T.times(this.T).T;
    const M = other.constant;
    if (M.rows === 1 && M.cols === 1) return constantOf(zeros(this.rows, this.cols)).plus(this, M.data[0]);
    if (this.rows === 1 && this.cols === 1) {
      return new AffineMatrix(this.owner, scaled(M, this.constant.data[0]), [multiplesOf(traceOf(this.terms), M)]);
    }
    if (this.cols !== M.rows) throw invalid(`The sizes ${sizeOf(this)} and ${sizeOf(other)} do not fit a product.`);
    const multiplied = once((factor) => times(factor, M));
    const terms = this.terms.map((term) => ({ ...term, right: multiplied(term.right) }));
    return new AffineMatrix(this.owner, times(this.constant, M), terms);
  }

  /** For a 1 by 1 expression, its multiple of the identity of this size. */
  timesIdentity(size: number): AffineMatrix {
    if (this.rows !== 1 || this.cols !== 1) throw invalid(`timesIdentity needs a scalar, not ${sizeOf(this)}.`);
    return this.times(sharedIdentity(integer(0, 10_000)(size, "size")));
  }

  /** outer' this outer, for a constant `outer`. */
  congruence(outer: MatrixOperand): AffineMatrix {
    const factor = fitted(outer, "outer", this.rows, this.rows);
    if (factor.terms.length > 0) throw invalid("The outer factor of a congruence must be constant.");
    if (this.rows !== factor.rows || this.cols !== factor.rows) {
      throw invalid(`A ${sizeOf(factor)} outer factor does not fit a ${sizeOf(this)} matrix.`);
    }
    const M = factor.constant;
    const multiplied = once((side) => times(side, M));
    const terms = this.terms.map((term) => ({ ...term, left: multiplied(term.left), right: multiplied(term.right) }));
    return new AffineMatrix(this.owner, times(transpose(times(transpose(this.constant), M)), M), terms);
  }

  /** The part of this size whose first entry is at (row, col). */
  block(row: number, col: number, rows: number, cols: number): AffineMatrix {
    integer(0, this.rows - integer(0, this.rows)(row, "row"))(rows, "rows");
    integer(0, this.cols - integer(0, this.cols)(col, "col"))(cols, "cols");
    const terms = this.terms.map(({ left, right, ...rest }) =>
      trimmed({ ...rest, left: block(left, 0, row, left.rows, rows), right: block(right, 0, col, right.rows, cols) }),
    );
    return new AffineMatrix(this.owner, block(this.constant, row, col, rows, cols), terms);
  }

  /** The sum of the diagonal, as a 1 by 1 expression. */
  trace(): AffineMatrix {
    if (this.rows !== this.cols) throw invalid(`A ${sizeOf(this)} matrix has no trace.`);
    const sum = this.constant.data.reduce((total, x, k) => (k % (this.cols + 1) === 0 ? total + x : total), 0);
    const terms = [multiplesOf(traceOf(this.terms), sharedIdentity(1))];
    return new AffineMatrix(this.owner, scaled(sharedIdentity(1), sum), terms);
  }

  /** A constant as an expression. An expression stays as it is. */
  static of(operand: MatrixOperand): AffineMatrix {
    return parseOperand(operand, "The operand");
  }

  /** The product of matrices, of which one may hold variables. */
  static product(first: MatrixOperand, ...rest: MatrixOperand[]): AffineMatrix {
    return rest.reduce<AffineMatrix>((left, right) => left.times(right), AffineMatrix.of(first));
  }

  /**
   * The matrix with these rows of blocks. "*" is the transpose of the block across the diagonal. A number takes its
   * size from its row and column, and is 1 by 1 where they have none.
   */
  static blocks(rows: readonly (readonly (MatrixOperand | "*")[])[]): AffineMatrix {
    const { given, tops, lefts } = blockSizes(rows, parseOperand);
    const constant = zeros(tops[tops.length - 1], lefts[lefts.length - 1]);
    const placing = (starts: number[]): ((factor: Matrix) => Matrix)[] =>
      starts.map((start) =>
        once((factor) => {
          const wide = zeros(factor.rows, starts[starts.length - 1]);
          setBlock(wide, 0, start, factor);
          return wide;
        }),
      );
    const [inRow, inColumn] = [placing(tops), placing(lefts)];
    const parts = given.flatMap((row, i) =>
      row.map((cell, j) => {
        const source = isMirror(cell) ? given[j][i] : cell;
        const oriented = isMirror(cell) && source instanceof AffineMatrix ? source.T : source;
        const part = fitted(oriented, `The block [${i}][${j}]`, tops[i + 1] - tops[i], lefts[j + 1] - lefts[j]);
        setBlock(constant, tops[i], lefts[j], part.constant);
        return { part, terms: part.terms.map((t) => ({ ...t, left: inRow[i](t.left), right: inColumn[j](t.right) })) };
      }),
    );
    const terms = parts.flatMap((placed) => placed.terms);
    return new AffineMatrix(commonOwner(parts.map(({ part }) => part)), constant, terms);
  }

  /** The matrix with these blocks on its diagonal, and zeros elsewhere. */
  static blockDiagonal(...parts: MatrixOperand[]): AffineMatrix {
    return AffineMatrix.blocks(parts.map((part, i) => parts.map((_, j) => (i === j ? part : 0))));
  }
}
