// The exit status, which is the worst of all that happened.
import { PeakgainError } from "../errors.js";

export const EXIT = { done: 0, noAnswer: 1, usage: 2, wide: 3 };

const BEST_TO_WORST = [EXIT.done, EXIT.wide, EXIT.noAnswer, EXIT.usage];

/** Sets the exit status, unless it is worse already. */
export function recordStatus(status: number): void {
  if (BEST_TO_WORST.indexOf(status) > BEST_TO_WORST.indexOf(Number(process.exitCode ?? EXIT.done)))
    process.exitCode = status;
}

export function statusOfResult(result: object): number {
  return "converged" in result && !result.converged ? EXIT.wide : EXIT.done;
}

export function statusOfError({ code }: PeakgainError): number {
  return code === "invalid-input" || code === "unsupported" ? EXIT.usage : EXIT.noAnswer;
}

/** Tells the user of a failure on standard error, and records its status. */
export function reportError(error: unknown): void {
  if (!(error instanceof PeakgainError)) throw error;
  console.error(`error (${error.code}): ${error.message}`);
  recordStatus(statusOfError(error));
}
