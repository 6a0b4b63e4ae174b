// Starting a thread, in Node or in a browser.
import { callback, integer, parseOptions } from "../options.js";
import { type Configuration, configure as configureHighs, wasmSource } from "../solvers/highs-source.js";
import { type AnyWorker, nodeThreads } from "./protocol.js";

/** The settings of the worker's `configure`. */
export interface WorkerConfiguration extends Configuration {
  /** Starts a thread that runs `peakgain/worker/thread`, for bundlers that do not find that script themselves. */
  createWorker?: () => AnyWorker;
  /** The most calls that run at once, each on a thread. By default one for each core, and at least two. */
  workers?: number;
}

let createWorker: (() => AnyWorker) | undefined;
let workers: number | undefined;

/**
 * Sets where HiGHS is loaded from, how new threads start and how many run. What is left out stays, and `undefined`
 * restores a default.
 */
export function configure(configuration: WorkerConfiguration): void {
  const given = parseOptions(configuration, {
    highsWasm: wasmSource,
    createWorker: callback<[], AnyWorker>,
    workers: integer(1),
  });
  if (configuration && "highsWasm" in configuration) configureHighs({ highsWasm: given.highsWasm });
  if (configuration && "createWorker" in configuration) createWorker = given.createWorker;
  if (configuration && "workers" in configuration) workers = given.workers;
}

function cores(): number {
  const os = globalThis.process?.getBuiltinModule?.("node:os");
  return os?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** By default two even on one core, so that a long design does not hold up a short call. */
export function poolSize(): number {
  return workers ?? Math.max(2, cores());
}

export function startWorker(): AnyWorker {
  if (createWorker) return createWorker();
  // In this form, bundlers leave the address alone.
  const script = new URL("thread.js", String(import.meta.url));
  const threads = nodeThreads();
  // Flags such as --input-type are about the program's own entry, and would stop a thread from starting.
  if (threads) return new threads.Worker(script, { execArgv: [] });
  if (script.protocol.startsWith("http") && script.origin !== location.origin) {
    // A worker's script must have the page's origin, but it may import from a CDN.
    const stub = new Blob([`import ${JSON.stringify(script)};`], { type: "text/javascript" });
    return new Worker(URL.createObjectURL(stub), { type: "module" });
  }
  // Bundlers know a worker by exactly this form.
  return new Worker(new URL("./thread.js", import.meta.url), { type: "module" });
}
