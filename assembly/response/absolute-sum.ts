// Sums of |Y x| over a table Y of baby steps: the inner loop of the discrete peak gain.
import { mark, release } from "../arena";
import { Wide, wideZeros } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { Matrix, uninitialized } from "../linalg/matrix";
import { bytes, laneSum } from "../linalg/vector";
import { Factor, wideProductInto } from "../linalg/wide-product";

/** Panels that are summed in double before the sum moves to double-double. */
const RUN = 64;

/** The relative rounding error of one such run. */
export const RUN_ERROR: f64 = f64(RUN + 2) * ROUNDOFF;

/** One row for each output, made of panels that interleave four consecutive rows of its table. */
export function packPanels(Y: Matrix, outputs: i32): Matrix {
  const n = Y.cols;
  const samples = Y.rows / outputs;
  const packed = uninitialized(outputs, samples * n);
  const next = bytes(outputs * n);
  for (let i = 0, to = packed.data; i < outputs; i++) {
    for (let b = 0; b < samples; b += 4) {
      for (let from = Y.row(b * outputs + i), end = from + bytes(n); from < end; from += 8, to += 32) {
        v128.store(to, v128.load_lane<f64>(from + next, v128.load64_zero(from), 1));
        v128.store(to, v128.load_lane<f64>(from + 3 * next, v128.load64_zero(from + 2 * next), 1), 16);
      }
    }
  }
  return packed;
}

function addMagnitudes(address: usize, left: v128, right: v128, mask: v128): void {
  v128.store(address, f64x2.add(v128.load(address), f64x2.add(v128.and(left, mask), v128.and(right, mask))));
}

/**
 * Adds |y x| for the rows y of some panels and the four states x of one more to four pairs at `sums`, where a fifth
 * holds the mask that clears a sign. The loop is not unrolled: its sums and loads fill the registers as it is.
 */
function sumPanels(n: i32, panel: usize, end: usize, states: usize, sums: usize): void {
  const last = states + 4 * bytes(n);
  do {
    let left = v128.load(panel);
    let right = v128.load(panel, 16);
    let x = v128.load64_splat(states);
    let left0 = f64x2.mul(x, left);
    let right0 = f64x2.mul(x, right);
    x = v128.load64_splat(states, 8);
    let left1 = f64x2.mul(x, left);
    let right1 = f64x2.mul(x, right);
    x = v128.load64_splat(states, 16);
    let left2 = f64x2.mul(x, left);
    let right2 = f64x2.mul(x, right);
    x = v128.load64_splat(states, 24);
    let left3 = f64x2.mul(x, left);
    let right3 = f64x2.mul(x, right);
    panel += 32;
    for (let at = states + 32; at !== last; at += 32, panel += 32) {
      left = v128.load(panel);
      right = v128.load(panel, 16);
      x = v128.load64_splat(at);
      left0 = f64x2.add(left0, f64x2.mul(x, left));
      right0 = f64x2.add(right0, f64x2.mul(x, right));
      x = v128.load64_splat(at, 8);
      left1 = f64x2.add(left1, f64x2.mul(x, left));
      right1 = f64x2.add(right1, f64x2.mul(x, right));
      x = v128.load64_splat(at, 16);
      left2 = f64x2.add(left2, f64x2.mul(x, left));
      right2 = f64x2.add(right2, f64x2.mul(x, right));
      x = v128.load64_splat(at, 24);
      left3 = f64x2.add(left3, f64x2.mul(x, left));
      right3 = f64x2.add(right3, f64x2.mul(x, right));
    }
    const mask = v128.load(sums, 64);
    inline.always(addMagnitudes(sums, left0, right0, mask));
    inline.always(addMagnitudes(sums + 16, left1, right1, mask));
    inline.always(addMagnitudes(sums + 32, left2, right2, mask));
    inline.always(addMagnitudes(sums + 48, left3, right3, mask));
  } while (panel !== end);
}

/**
 * Adds the absolute responses from the rows of `states`, in double, to `sums` (outputs by inputs). The number of
 * states is a multiple of four, and row r belongs to input r modulo the number of inputs.
 */
export function addAbsoluteSums(sums: Wide, packed: Matrix, states: Matrix): void {
  const n = states.cols;
  const inputs = sums.hi.cols;
  const start = mark();
  const partial = uninitialized(5, 2);
  v128.store(partial.row(4), i64x2.splat(i64.MAX_VALUE));
  const quads = packPanels(states, 1);
  for (let i = 0; i < packed.rows; i++) {
    for (let first = 0; first < packed.cols; first += 4 * RUN * n) {
      const end = packed.at(i, min(packed.cols, first + 4 * RUN * n));
      for (let r = 0; r < states.rows; r += 4) {
        for (let k = 0; k < 4; k++) v128.store(partial.row(k), f64x2.splat(0));
        sumPanels(n, packed.at(i, first), end, quads.at(0, r * n), partial.data);
        for (let k = 0; k < 4; k++)
          sums.accumulate(i * inputs + ((r + k) % inputs), laneSum(v128.load(partial.row(k))), 0);
      }
    }
  }
  release(start);
}

/** The same in double-double, for one state of each input and the first `samples` rows of a transposed table. */
export function addWideAbsoluteSums(sums: Wide, table: Factor, states: Wide, samples: i32): void {
  const outputs = sums.hi.rows;
  const inputs = sums.hi.cols;
  const start = mark();
  const response = wideZeros(inputs, table.cols);
  wideProductInto(response, states, table);
  for (let j = 0; j < inputs; j++) {
    for (let b = 0; b < samples; b++) {
      for (let i = 0; i < outputs; i++) {
        const hi = response.hi.get(j, b * outputs + i);
        sums.accumulate(i * inputs + j, abs(hi), copysign(1.0, hi) * response.lo.get(j, b * outputs + i));
      }
    }
  }
  release(start);
}
