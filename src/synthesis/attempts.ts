// For a design that tries one step after another, each with a time limit and a way to fail of its own.
import { PeakgainError } from "../errors.js";
import { GRACE } from "../solvers/job.js";

/** The `timeLimit` for a step that may begin when the time is over. */
export function secondsLeft(deadline: number): number {
  return Math.max(deadline - performance.now(), GRACE) / 1000;
}

/** For a step that has a fallback. */
export function unlessAborted(error: unknown): null {
  if (error instanceof PeakgainError && error.code !== "aborted") return null;
  throw error;
}
