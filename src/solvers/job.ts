// What every long computation shares: a time limit, a way to stop it, and reports of its progress.

import { interruptedAt } from "../engine/instance.js";
import { describe, invalid, PeakgainError } from "../errors.js";
import { callback, deadlineAfter, isRecord, seconds } from "../options.js";
import { Effort } from "./effort.js";

/** Bounds on the optimum so far. `upper` belongs to a controller that has been verified. */
export interface Progress {
  /** The best lower bound so far, or 0. */
  lower: number;
  /** The best upper bound so far. */
  upper: number;
}

/** The options that every optimisation shares. */
export interface JobOptions {
  /** Seconds, 300 by default, after which the best verified result so far is returned. */
  timeLimit?: number;
  /** Aborting it rejects the promise with the code `aborted`. */
  signal?: AbortSignal;
  /** Called with the bounds reached so far. */
  onProgress?: (progress: Progress) => void;
}

/** The longest that a solver runs, in milliseconds, before the event loop gets a turn. */
const SLICE = 100;

/** Milliseconds that a step may run past the deadline, so that the last result of a search is not lost. */
export const GRACE = 250;

export const JOB_CHECKS = {
  timeLimit: seconds,
  signal: (value: unknown, name: string): AbortSignal => {
    if (isRecord(value) && typeof value.aborted === "boolean" && typeof value.addEventListener === "function")
      return value as unknown as AbortSignal;
    throw invalid(`${name} must be an AbortSignal, but it is ${describe(value)}.`);
  },
  onProgress: callback<[Progress]>,
};

/** For a job that has no bounds to report. */
export const STOP_CHECKS = { signal: JOB_CHECKS.signal, timeLimit: JOB_CHECKS.timeLimit };

export function abortError(signal: AbortSignal | undefined): PeakgainError {
  return new PeakgainError("aborted", "The computation was aborted.", { cause: signal?.reason });
}

export class Job {
  readonly deadline: number;
  readonly effort: Effort;
  readonly #options: JobOptions;
  #sliceEnd: number = performance.now() + SLICE;

  constructor(options: JobOptions, effort: Effort = new Effort()) {
    this.effort = effort;
    this.deadline = deadlineAfter(options.timeLimit ?? 300);
    this.#options = options;
    this.#throwIfAborted();
  }

  get isLate(): boolean {
    return performance.now() > this.deadline;
  }

  /** Whether its time or its effort is used up. */
  get expired(): boolean {
    return this.isLate || this.effort.left === 0;
  }

  /** Whether anyone listens to `report`. */
  get isWatched(): boolean {
    return this.#options.onProgress !== undefined;
  }

  /** The time at which a solver should return and call `breathe`. */
  get pause(): number {
    return Math.min(this.#sliceEnd, this.deadline);
  }

  /** The same job, ending when this share of the time that is left has passed, or that of the effort is spent. */
  part(share: number, effort: Effort = this.effort.upTo(share * this.effort.left)): Job {
    return new Job({ ...this.#options, timeLimit: (share * (this.deadline - performance.now())) / 1000 }, effort);
  }

  /** Gives the event loop a turn if one is due, and throws if the job has been aborted. */
  async breathe(): Promise<void> {
    if (performance.now() >= this.#sliceEnd) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      this.#sliceEnd = performance.now() + SLICE;
    }
    this.#throwIfAborted();
  }

  /** Runs a step without which there is no result at all, and throws `inconclusive` if the time ends during it. */
  async prepare<T>(step: () => T): Promise<T> {
    const result = interruptedAt(this.deadline + GRACE, step);
    await this.breathe();
    return result;
  }

  /** The same for a step that the result can do without: null if the time ends during it. */
  async attempt<T>(step: () => T): Promise<T | null> {
    try {
      return await this.prepare(step);
    } catch (error) {
      if (error instanceof PeakgainError && error.code === "inconclusive") return null;
      throw error;
    }
  }

  report(progress: Progress): void {
    this.#options.onProgress?.(progress);
    this.#throwIfAborted();
  }

  #throwIfAborted(): void {
    const { signal } = this.#options;
    if (signal?.aborted) throw abortError(signal);
  }
}
