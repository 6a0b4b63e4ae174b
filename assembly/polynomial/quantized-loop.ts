import { Matrix, setBlock, transpose, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { dot } from "../linalg/vector";

/** In the order of QUANTIZERS in src/engine/quantized.ts. */
enum Quantizer {
  Round,
  Floor,
  Ceil,
  Midrise,
}

function quantize(value: f64, step: f64, quantizer: Quantizer): f64 {
  const levels = value / step;
  // From 2^53 steps on, every double is a level.
  if (abs(levels) > 9007199254740992) return value;
  if (quantizer === Quantizer.Floor) return step * floor(levels);
  if (quantizer === Quantizer.Ceil) return step * ceil(levels);
  if (quantizer === Quantizer.Midrise) return step * (floor(levels) + 0.5);
  const whole = trunc(levels);
  return step * (abs(levels - whole) < 0.5 ? whole : whole + copysign(1.0, levels));
}

/** Quantizes each column with its own step, in place. */
export function quantizeRows(values: Matrix, steps: Matrix, quantizer: Quantizer): Matrix {
  for (let k = 0; k < values.size; k++)
    values.setItem(k, quantize(values.item(k), steps.item(k % steps.size), quantizer));
  return values;
}

/**
 * Steps x+ = A x + B (v + offset) with v = quantize(C x), in 2 n (n + 2 p) flops a sample. Row k of the result holds x
 * and then v at sample k.
 */
export function quantizedLoop(
  A: Matrix,
  B: Matrix,
  C: Matrix,
  initial: Matrix,
  steps: Matrix,
  offset: Matrix,
  quantizer: Quantizer,
  samples: i32,
): Matrix {
  const n = A.rows;
  const transition = transpose(A);
  const drive = transpose(B);
  const corrected = zeros(1, C.rows);
  const history = zeros(samples, n + C.rows);
  setBlock(history, 0, 0, initial);
  for (let k = 0; k < samples; k++) {
    for (let i = 0; i < C.rows; i++) {
      history.set(k, n + i, quantize(dot(n, C.row(i), history.row(k)), steps.item(i), quantizer));
      corrected.setItem(i, history.get(k, n + i) + offset.item(i));
    }
    if (k + 1 === samples) break;
    addRowTimes(history.row(k + 1), 1, history.row(k), transition);
    addRowTimes(history.row(k + 1), 1, corrected.data, drive);
  }
  return history;
}
