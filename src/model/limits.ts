import { PeakgainError } from "../errors.js";

export const MAX_STATES = 1500;
/** Inputs, and outputs. */
export const MAX_CHANNELS = 2000;
/** Coefficients of a numerator or an FIR filter. */
export const MAX_TAPS = 10_000_000;
/** Poles of a system given by sections or by its roots, whose exact conversion grows with their cube. */
export const MAX_FACTORED_ORDER = 256;
/** Numbers in a returned response or input sequence. */
export const MAX_RESPONSE = 10_000_000;

export function requireWithin(count: number, limit: number, what: string, cure = ""): void {
  if (count > limit) throw new PeakgainError("too-large", `${what} is ${count}; the limit is ${limit}.${cure}`);
}
