// What a design for a discrete stand-in of the plant has to say, in terms of the plant itself.
import { PeakgainError } from "../../errors.js";
import type { Partitioned } from "../../model/plant.js";

/** Sampling can hide a mode that the continuous plant shows. */
export function rethrowWithSampling(error: unknown, dt: number): never {
  if (!(error instanceof PeakgainError && ["not-stabilizable", "not-detectable"].includes(error.code))) throw error;
  throw new PeakgainError(
    error.code,
    `${error.message} The mode is exp(pole dt), with dt = ${dt}. If two poles differ by a multiple of 2 pi i / dt, ` +
      "sampling makes them one: choose another sample time.",
    { cause: error },
  );
}

/**
 * In the steady state all readings of an output are equal. So with more controls than outputs the fast-sampled plant
 * loses rank at 1, and its optimum is approached only by very long responses.
 */
export function withAdvice(reason: string, { D12 }: Partitioned): string {
  if (D12.cols <= D12.rows) return reason;
  return `${reason} With more controls than outputs the bounds close slowly: add each control to z, with a small weight.`;
}
