// What the H2 and the H-infinity norm have in common as public functions.
import { interruptedAt } from "../../engine/instance.js";
import { deadlineAfter, fraction, parseOptions, seconds } from "../../options.js";

export interface Settings {
  readonly tolerance: number;
  readonly deadline: number;
}

export function parseSettings(options: unknown): Settings {
  const { tolerance = 1e-9, timeLimit = 60 } = parseOptions(options, { tolerance: fraction, timeLimit: seconds });
  return { tolerance, deadline: deadlineAfter(timeLimit) };
}

/** Milliseconds past the deadline in which a step that is under way may still finish. */
const GRACE = 1000;

/** Runs a norm's computation, and ends it with `inconclusive` if a step outlasts the deadline. */
export function inTime<T>({ deadline }: Pick<Settings, "deadline">, compute: () => T): T {
  return interruptedAt(deadline + GRACE, compute);
}
