import { describe, invalid, type PeakgainError } from "../errors.js";
import { callback, integer, parseOptions } from "../options.js";
import { JOB_CHECKS } from "../solvers/job.js";
import { poolSize } from "./pool.js";
import { callerOf, type WorkerFunction } from "./remote.js";

/** The outcome of one problem, in the form of `Promise.allSettled`. */
export type Settled<T> = { status: "fulfilled"; value: T } | { status: "rejected"; reason: PeakgainError };

export interface SweepOptions<T> {
  /** The most problems that run at once. The default, and the ceiling, is one for each core and at least two. */
  workers?: number;
  /** Aborting it keeps the finished results. The other problems fail with the code `aborted`. */
  signal?: AbortSignal;
  /** Called as each problem ends, in the order of ending. */
  onResult?: (result: Settled<T>, index: number) => void;
}

/**
 * Runs a function of this module on many problems, spread over the cores. A problem is the list of a call's arguments,
 * or its only argument. The outcomes come in the order of the problems, and a failure loses none of the others.
 */
export async function sweep<Call extends WorkerFunction>(
  call: Call,
  problems: readonly (Parameters<Call> | Exclude<Parameters<Call>[0], unknown[]>)[],
  options?: SweepOptions<Awaited<ReturnType<Call>>>,
): Promise<Settled<Awaited<ReturnType<Call>>>[]> {
  type Result = Awaited<ReturnType<Call>>;
  const caller = callerOf(call, "sweep");
  if (!Array.isArray(problems)) throw invalid(`The problems must be a list, but they are ${describe(problems)}.`);
  const { workers, signal, onResult } = parseOptions(options, {
    workers: integer(1),
    signal: JOB_CHECKS.signal,
    onResult: callback<[Settled<Result>, number]>,
  });

  const results: Settled<Result>[] = new Array(problems.length);
  const untaken = [...problems].entries();
  // One controller for each lane: Node warns of a signal with more than ten listeners.
  const lanes = Array.from({ length: Math.min(workers ?? Infinity, poolSize()) }, () => new AbortController());
  const abort = (): void => {
    for (const lane of lanes) lane.abort(signal?.reason);
  };
  let listener = onResult;

  async function work(lane: AbortController): Promise<void> {
    for (const [index, problem] of untaken) {
      results[index] = await caller(Array.isArray(problem) ? problem : [problem], lane.signal).then(
        (value) => ({ status: "fulfilled", value: value as Result }),
        (reason: PeakgainError) => ({ status: "rejected", reason }),
      );
      listener?.(results[index], index);
    }
  }

  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  try {
    await Promise.all(lanes.map(work));
    return results;
  } finally {
    // If `onResult` has thrown, the other lanes are still at work.
    listener = undefined;
    abort();
    signal?.removeEventListener("abort", abort);
  }
}
