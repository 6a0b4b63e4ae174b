/**
 * Why a call failed.
 *
 * - `invalid-input`: an argument or an option is wrong, and the message names it.
 * - `unstable`: the system or the loop has a mode that does not decay.
 * - `not-stabilizable`, `not-detectable`: no control reaches an unstable mode, or no measurement sees it.
 * - `infeasible`: it is proved that nothing meets the demands.
 * - `inconclusive`: nothing was proved either way, as when the time runs out.
 * - `unsupported`: the problem is valid, but not one that this function solves.
 * - `too-large`: a size is past a limit, which the message names.
 * - `aborted`: the `signal` was aborted.
 * - `solver-failed`: the computation broke down, which proves nothing about the problem.
 */
export type ErrorCode =
  | "invalid-input"
  | "unstable"
  | "not-stabilizable"
  | "not-detectable"
  | "infeasible"
  | "inconclusive"
  | "unsupported"
  | "too-large"
  | "aborted"
  | "solver-failed";

/** Every failure of the library: `code` is for programs, and `message` tells a person the cause. */
export class PeakgainError extends Error {
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** Plain data on the failure, from the few functions that say so. */
  declare readonly details?: Record<string, unknown>;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown; details?: Record<string, unknown> }) {
    super(message, options);
    this.name = "PeakgainError";
    this.code = code;
    if (options?.details) this.details = options.details;
  }
}

export function invalid(message: string): PeakgainError {
  return new PeakgainError("invalid-input", message);
}

/** A short description of any value, for a message. */
export function describe(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") return `the text ${JSON.stringify(value.slice(0, 40))}`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "object" && value !== null) return "an object";
  return typeof value === "number" || typeof value === "boolean" || value === null
    ? String(value)
    : `a ${typeof value}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
