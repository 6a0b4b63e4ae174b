// The kernels of assembly/polynomial/quantized-loop.ts, where their methods and costs are described.
import { asRow, callForMatrix, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";
import type { Realization } from "./response.js";

export const QUANTIZERS = ["round", "floor", "ceil", "midrise"] as const;
/**
 * How a value is taken to a multiple of the step.
 *
 * @useDeclaredType
 */
export type Quantizer = (typeof QUANTIZERS)[number];

/** A quantizer on each output, and the constant that is added to its reading. */
export interface Sensor {
  readonly quantizer: Quantizer;
  readonly steps: readonly number[];
  readonly offset: readonly number[];
}

export function quantizeRows(values: Matrix, { quantizer, steps }: Sensor): Matrix {
  return present(callForMatrix(DESIGN, "quantizeRows", values, asRow(steps), QUANTIZERS.indexOf(quantizer)));
}

export function quantizedLoop({ A, B, C }: Realization, initial: Matrix, sensor: Sensor, samples: number): Matrix {
  const quantizer = QUANTIZERS.indexOf(sensor.quantizer);
  const [steps, offset] = [asRow(sensor.steps), asRow(sensor.offset)];
  return present(callForMatrix(DESIGN, "quantizedLoop", A, B, C, initial, steps, offset, quantizer, samples));
}
