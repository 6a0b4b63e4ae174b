// Turns the name of a public function into a function that runs it on the pool.
import { describe, invalid } from "../errors.js";
import { isRecord } from "../options.js";
import { snapshot } from "../snapshot.js";
import { JOB_CHECKS } from "../solvers/job.js";
import type * as library from "./library.js";
import { submit } from "./pool.js";

type Library = typeof library;

type Call<Args extends unknown[], Result, At extends number> = (
  ...args: { [K in keyof Args]: K extends `${At}` ? Args[K] & { signal?: AbortSignal } : Args[K] }
) => Promise<Awaited<Result>>;

/** The function, with up to three overloads, as one that returns a promise and has `signal` among its options. */
type Remote<Name extends keyof Library, At extends number = never> = Library[Name] extends {
  (...args: infer A extends unknown[]): infer R;
  (...args: infer B extends unknown[]): infer S;
  (...args: infer C extends unknown[]): infer T;
}
  ? Call<A, R, At> & Call<B, S, At> & Call<C, T, At>
  : never;

/** A function of `peakgain/worker`. */
export type WorkerFunction = (...args: never[]) => Promise<unknown>;

/** A call that a second signal can abort too. */
export type Caller = (args: unknown[], signal?: AbortSignal) => Promise<unknown>;

const callers = new WeakMap<object, Caller>();

function refuse(value: unknown, path: string): never {
  throw invalid(
    `${path} is ${value instanceof AbortSignal ? "a signal" : describe(value)}, but only data can be sent to a worker.`,
  );
}

function define(name: string, at: number | undefined, isJob: boolean): unknown {
  const caller: Caller = async (given, outer) => {
    const args = [...given];
    const options = at === undefined ? undefined : args[at];
    const { signal, onProgress, ...plain } = isRecord(options) ? options : ({} as Record<string, unknown>);
    const watched = onProgress !== undefined;
    // Where it is no option, `onProgress` goes along by name, so that the function refuses it in its own words.
    if (at !== undefined && isRecord(options)) args[at] = watched && !isJob ? { ...plain, onProgress: true } : plain;
    return submit({
      request: { name, args: snapshot(args, refuse), job: isJob && at !== undefined ? { at, watched } : undefined },
      signals: [outer, signal === undefined ? signal : JOB_CHECKS.signal(signal, "signal")].flatMap((one) => one ?? []),
      onProgress: watched && isJob ? JOB_CHECKS.onProgress(onProgress, "onProgress") : undefined,
    });
  };
  const call = (...args: unknown[]): Promise<unknown> => caller(args);
  callers.set(call, caller);
  return Object.defineProperty(call, "name", { value: name });
}

/** A synchronous function. Its options, if it has any, are the argument `at`. */
export function remote<Name extends keyof Library, At extends number = never>(name: Name, at?: At): Remote<Name, At> {
  return define(name, at, false) as Remote<Name, At>;
}

/** An optimisation, which reports its progress and hears an abort. */
export function remoteJob<Name extends keyof Library>(name: Name, at: number): Remote<Name> {
  return define(name, at, true) as Remote<Name>;
}

export function callerOf(call: unknown, user: string): Caller {
  const caller = typeof call === "function" ? callers.get(call) : undefined;
  if (caller) return caller;
  const given = typeof call === "function" ? "another function" : describe(call);
  throw invalid(`${user} needs a function imported from peakgain/worker, but it was given ${given}.`);
}
