// Once the fast modes have died out, the states lie near a small subspace, and a sample costs its dimension instead of n.
// docs/guarantees.md derives the error.
import { create } from "../arena";
import { Wide } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { absolute, addScaled, assign, copy, Matrix, rowRange, transpose, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { qr } from "../linalg/qr";
import { euclidean } from "../linalg/vector";
import { addAbsoluteSums, packPanels } from "./absolute-sum";
import { MarkovTable } from "./markov-table";

/** The largest dimension that is looked for. */
const MAX_RANK = 32;

/** Nothing about the basis is trusted: the distance of each state from it is measured. */
@unmanaged
export class Subspace {
  /** The basis as columns, as rows, and the magnitudes of those rows. */
  columns!: Matrix;
  rows!: Matrix;
  sizes!: Matrix;
  /** The baby steps on the basis. */
  packed!: Matrix;
  /** The distance that a state may have. */
  allowed: f64;

  /**
   * Adds the absolute responses from the rows of `states` to `sums`, and returns a matrix whose product with |Y| bounds
   * the error that this adds. Null, with nothing added, if a state is too far off.
   */
  addSums(sums: Wide, states: Matrix): Matrix | null {
    const n = states.cols;
    const z = multiply(states, this.columns);
    const rest = addScaled(copy(states), -1, multiply(z, this.rows));
    for (let r = 0; r < rest.rows; r++) if (!(euclidean(n, rest.row(r)) <= this.allowed)) return null;
    addAbsoluteSums(sums, this.packed, z);
    return addProduct(absolute(rest), 3 * f64(n) * ROUNDOFF, absolute(z), this.sizes);
  }
}

function largestRank(n: i32): i32 {
  return min(MAX_RANK, (3 * n) / 4);
}

/** The giant steps ahead that a search looks at, for this many inputs. */
function stepsAhead(n: i32, inputs: i32): i32 {
  return (largestRank(n) + 4) / inputs + 1;
}

/** About the time of a search that fails, in flops of the absolute sum. */
export function searchCost(n: i32, inputs: i32): f64 {
  return f64(stepsAhead(n, inputs) * inputs) * f64(n + 16) * f64(2 * n + 10 * largestRank(n)) + 2e4;
}

/** A subspace within `allowed` of the rows of x and of their next giant steps. Null if it would not be small. */
export function subspaceAhead(table: MarkovTable, x: Matrix, outputs: i32, allowed: f64): Subspace | null {
  const n = x.cols;
  const q = x.rows;
  const ahead = assign(zeros(stepsAhead(n, q) * q, n), x);
  let longest = 0.0;
  for (let r = 0; r < ahead.rows; r++) {
    if (r > 0 && r % q === 0) addProduct(rowRange(ahead, r, q), 1, rowRange(ahead, r - q, q), table.plainGiant);
    longest = max(longest, euclidean(n, ahead.row(r)));
  }
  // Later states may lie somewhat further off than these.
  const basis = qr(transpose(ahead), allowed / (8 * longest), largestRank(n) + 1, Infinity).Q;
  if (basis.cols === 0 || basis.cols > largestRank(n)) return null;
  const result = create<Subspace>();
  result.columns = basis;
  result.rows = transpose(basis);
  result.sizes = absolute(result.rows);
  result.packed = packPanels(multiply(table.Y.hi, basis), outputs);
  result.allowed = allowed;
  return result;
}
