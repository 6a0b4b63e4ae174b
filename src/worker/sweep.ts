import { describe, invalid, type PeakgainError } from "../errors.js";
import { callback, integer, parseOptions } from "../options.js";
import { snapshot } from "../snapshot.js";
import { abortError, JOB_CHECKS } from "../solvers/job.js";
import { whenAborted } from "./abort.js";
import { callerOf, type WorkerFunction } from "./remote.js";
import { poolSize } from "./start.js";

/** The outcome of one problem, in the form of `Promise.allSettled`. */
export type Settled<T> = { status: "fulfilled"; value: T } | { status: "rejected"; reason: PeakgainError };

/** The options of `sweep`. */
export interface SweepOptions<T> {
  /** The most problems that run at once. The default, and the ceiling, is the `workers` of `configure`. */
  workers?: number;
  /** Aborting it keeps the finished results. The other problems fail with the code `aborted`. */
  signal?: AbortSignal;
  /** Called as each problem ends, in the order of ending. If it throws, so does the sweep. */
  onResult?: (result: Settled<T>, index: number) => void;
}

/**
 * Runs a function of this module on many problems, spread over the cores. A problem is the list of a call's arguments,
 * or its only argument. The outcomes come in the order of the problems, and a failure loses none of the others.
 */
export async function sweep<Call extends WorkerFunction>(
  call: Call,
  problems: readonly (Readonly<Parameters<Call>> | Exclude<Parameters<Call>[0], unknown[]>)[],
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

  const copies = new Map<unknown, unknown>();
  // A problem that cannot be copied fails again in its turn, alone.
  const untaken = Array.from(problems, (problem): unknown[] => {
    const args = Array.isArray(problem) ? problem : [problem];
    try {
      return snapshot(args, undefined, copies);
    } catch {
      return args;
    }
  }).entries();
  const results: Settled<Result>[] = new Array(problems.length);
  const stop = new AbortController();
  let aborted: Settled<Result> | undefined;
  let listener = onResult;

  function abort(): void {
    aborted = { status: "rejected", reason: abortError(signal) };
    stop.abort(signal?.reason);
  }

  async function work(): Promise<void> {
    for (const [index, args] of untaken) {
      results[index] =
        aborted ??
        (await caller(args, stop.signal).then(
          (value) => ({ status: "fulfilled", value: value as Result }),
          (reason: PeakgainError) => ({ status: "rejected", reason }),
        ));
      listener?.(results[index], index);
    }
  }

  if (signal?.aborted) abort();
  const unlisten = signal && whenAborted(signal, abort);
  try {
    await Promise.all(Array.from({ length: Math.min(workers ?? Infinity, poolSize()) }, work));
    return results;
  } finally {
    // If `onResult` has thrown, other problems are still running.
    listener = undefined;
    abort();
    unlisten?.();
  }
}
