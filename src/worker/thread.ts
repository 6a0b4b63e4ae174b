// The script that a thread runs: it serves the library's functions, one call at a time.
import { PeakgainError } from "../errors.js";
import { isRecord } from "../options.js";
import type { JobOptions } from "../solvers/job.js";
import * as library from "./library.js";
import { connect, nodeThreads, type OwnerSide, type Reply, type Request, type ThreadSide } from "./protocol.js";

const FUNCTIONS: Record<string, unknown> = library;

let running = new AbortController();

function argumentsOf({ args, job }: Request): unknown[] {
  const given = job && args[job.at];
  // Options of the wrong kind stay as they are, for the function to refuse.
  if (!job || !(given === undefined || isRecord(given))) return args;
  const options: JobOptions = { ...given, signal: running.signal };
  if (job.watched) options.onProgress = (progress) => void owner.progress.asEvent(progress);
  return Object.assign(args, { [job.at]: options });
}

async function run(request: Request): Promise<Reply> {
  running = new AbortController();
  try {
    return { value: await (FUNCTIONS[request.name] as (...args: unknown[]) => unknown)(...argumentsOf(request)) };
  } catch (error) {
    if (error instanceof PeakgainError) return { code: error.code, message: error.message, details: error.details };
    return { code: "solver-failed", message: `${request.name} failed with ${error}. Please report this problem.` };
  }
}

const owner = connect<OwnerSide, ThreadSide>(nodeThreads()?.parentPort ?? globalThis, {
  ready: () => {},
  run(request, highs) {
    if (highs) library.configure({ highsWasm: highs.source });
    return run(request);
  },
  abort: () => running.abort(),
});
void owner.loaded.asEvent();
