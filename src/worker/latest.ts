import { callerOf, type WorkerFunction } from "./remote.js";

/**
 * The same function, except that each call aborts the one before it, which then rejects with the code `aborted`. So a
 * slider never shows an old result, and never builds up a backlog.
 */
export function latest<Call extends WorkerFunction>(call: Call): Call {
  const caller = callerOf(call, "latest");
  let current: AbortController | undefined;
  const wrapped: WorkerFunction = (...args) => {
    current?.abort();
    current = new AbortController();
    return caller(args, current.signal);
  };
  return wrapped as Call;
}
