// What a matrix expression is made of: a constant, and matrix variables between constant factors.
import { multiply } from "../../engine/linalg.js";
import { at, identity, type Matrix, range, select, transpose, zeros } from "../../linalg/matrix.js";

/** A matrix that is linear in the scalar variables. */
export interface Layout {
  /** Equal keys mean equal layouts within a model. */
  readonly key: string;
  readonly rows: number;
  readonly cols: number;
  /** Row, column, variable and weight, over and over. */
  readonly entries: readonly number[];
}

/** weight left' V right, where V is the layout or, if `flipped`, its transpose. */
export interface MatrixTerm {
  readonly layout: Layout;
  readonly flipped: boolean;
  readonly weight: number;
  readonly left: Matrix;
  readonly right: Matrix;
}

const identities = new Map<number, Matrix>();
let layouts = 0;

/** One object for each small size, by which a product with it is seen to be needless. */
export function sharedIdentity(n: number): Matrix {
  const result = identities.get(n) ?? identity(n);
  if (n <= 64) identities.set(n, result);
  return result;
}

export function times(A: Matrix, B: Matrix): Matrix {
  if (A === identities.get(A.rows)) return B;
  if (B === identities.get(B.rows)) return A;
  return A.data.every((x) => x === 0) ? zeros(A.rows, B.cols) : multiply(A, B);
}

export function bareTerm(rows: number, cols: number, entries: readonly number[], key = `${layouts++}`): MatrixTerm {
  const layout = { key, rows, cols, entries };
  return { layout, flipped: false, weight: 1, left: sharedIdentity(rows), right: sharedIdentity(cols) };
}

export function forEachEntry(
  { layout: { entries }, flipped, weight }: MatrixTerm,
  visit: (row: number, col: number, variable: number, weight: number) => void,
): void {
  const [row, col] = flipped ? [1, 0] : [0, 1];
  for (let e = 0; e < entries.length; e += 4) {
    visit(entries[e + row], entries[e + col], entries[e + 2], weight * entries[e + 3]);
  }
}

/** Changes each distinct factor once, so that terms go on sharing their factors. */
export function once(change: (factor: Matrix) => Matrix): (factor: Matrix) => Matrix {
  const known = new Map<Matrix, Matrix>();
  return (factor) => {
    const result = known.get(factor) ?? change(factor);
    known.set(factor, result);
    return result;
  };
}

/** The term without the rows of V and the columns that its factors do not reach. */
export function trimmed(term: MatrixTerm): MatrixTerm {
  const [rows, cols] = [term.left, term.right].map((factor) =>
    range(factor.rows).filter((i) => range(factor.cols).some((j) => at(factor, i, j) !== 0)),
  );
  if (rows.length === term.left.rows && cols.length === term.right.rows) return term;
  const entries: number[] = [];
  forEachEntry(term, (row, col, variable, weight) => {
    const [i, j] = [rows.indexOf(row), cols.indexOf(col)];
    if (i >= 0 && j >= 0) entries.push(i, j, variable, weight);
  });
  return {
    ...bareTerm(
      rows.length,
      cols.length,
      entries,
      `${term.layout.key}(${term.flipped} ${term.weight} ${rows}|${cols})`,
    ),
    left: select(term.left, rows, range(term.left.cols)),
    right: select(term.right, cols, range(term.right.cols)),
  };
}

/** The coefficient of each variable in the trace of a sum of square terms. */
export function traceOf(terms: readonly MatrixTerm[]): Map<number, number> {
  const coefficients = new Map<number, number>();
  for (const term of terms) {
    const overlap = times(term.left, transpose(term.right));
    forEachEntry(term, (row, col, variable, weight) => {
      const share = weight * at(overlap, row, col);
      if (share !== 0) coefficients.set(variable, (coefficients.get(variable) ?? 0) + share);
    });
  }
  return coefficients;
}

/** A linear function of the variables times a constant matrix. */
export function multiplesOf(coefficients: Map<number, number>, M: Matrix): MatrixTerm {
  const entries: number[] = [];
  for (const [variable, weight] of coefficients) {
    M.data.forEach((x, k) => {
      if (x !== 0) entries.push(Math.floor(k / M.cols), k % M.cols, variable, weight * x);
    });
  }
  return bareTerm(M.rows, M.cols, entries, entries.length <= 256 ? `(${M.rows} ${M.cols} ${entries})` : undefined);
}

export function termValue(term: MatrixTerm, y: Float64Array): Matrix {
  const V = zeros(term.left.rows, term.right.rows);
  forEachEntry(term, (row, col, variable, weight) => {
    V.data[row * V.cols + col] += weight * y[variable];
  });
  return times(transpose(term.left), times(V, term.right));
}
