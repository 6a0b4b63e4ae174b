import { QUANTIZERS, type Quantizer, type Sensor } from "../../engine/quantized.js";
import { invalid, plural } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { isList } from "../../model/parse-numbers.js";
import { type Check, flag, numberThat, oneOf } from "../../options.js";

/** A quantizer on each output. */
export interface QuantizerOptions {
  /** The distance between two levels, in the units of y: one number, or one for each output. */
  step: number | number[];
  /**
   * `"round"`, the default, gives the nearest multiple of the step, with ties away from zero. `"floor"` and `"ceil"`
   * give the next one below and above. `"midrise"` is `"floor"` plus half a step.
   */
  quantizer?: Quantizer;
}

/** A quantizer on each output, and what is done with its reading. */
export interface SensorOptions extends QuantizerOptions {
  /** Whether half a step is added to a `"floor"` reading, or taken from a `"ceil"` one, before the controller. */
  removeOffset?: boolean;
}

type SensorSettings = { step: number[]; quantizer: Quantizer; removeOffset: boolean };

const stepCheck = numberThat((x) => x >= 1e-100 && x <= 1e100, "a positive number, from 1e-100 to 1e100");

/** The mean of the error y - q(y), in half steps. */
const BIAS: Record<Quantizer, number> = { round: 0, floor: 1, ceil: -1, midrise: 0 };

export function sensorChecks(outputs: number): { [K in keyof SensorSettings]: Check<SensorSettings[K]> } {
  return {
    step: (value, name) => {
      if (!isList(value)) return range(outputs).map(() => stepCheck(value, name));
      if (value.length === outputs) return Array.from(value, (step, i) => stepCheck(step, `${name}[${i}]`));
      throw invalid(
        `${name} has ${plural(value.length, "number")}, but there must be 1 for each of ${plural(outputs, "output")}.`,
      );
    },
    quantizer: oneOf(...QUANTIZERS),
    removeOffset: flag,
  };
}

export function sensorOf({ step, quantizer = "round", removeOffset }: Partial<SensorSettings>): Sensor {
  if (!step) throw invalid("The option step is missing. It is the distance between two levels of the quantizer.");
  return { quantizer, steps: step, offset: step.map((size) => (removeOffset ? (BIAS[quantizer] * size) / 2 : 0)) };
}

/** The error that the controller sees lies within half a step of this many half steps: -1, 0 or 1. */
export function biasOf({ quantizer, offset }: Sensor): number {
  return offset[0] === 0 ? BIAS[quantizer] : 0;
}
