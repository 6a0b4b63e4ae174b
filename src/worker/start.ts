// Starting a thread, in Node or in a browser.
import { callback, parseOptions } from "../options.js";
import { type Configuration, configure as configureHighs, wasmSource } from "../solvers/highs-source.js";
import { type AnyWorker, nodeThreads } from "./protocol.js";

/** The settings of the worker's `configure`. */
export interface WorkerConfiguration extends Configuration {
  /** Starts a thread that runs `peakgain/worker/thread`, for bundlers that do not find that script themselves. */
  createWorker?: () => AnyWorker;
}

let createWorker: (() => AnyWorker) | undefined;

/** Sets where HiGHS is loaded from and how new threads start. What is left out stays, and `undefined` restores a default. */
export function configure(configuration: WorkerConfiguration): void {
  const given = parseOptions(configuration, { highsWasm: wasmSource, createWorker: callback<[], AnyWorker> });
  if (configuration && "highsWasm" in configuration) configureHighs({ highsWasm: given.highsWasm });
  if (configuration && "createWorker" in configuration) createWorker = given.createWorker;
}

export function cores(): number {
  const os = globalThis.process?.getBuiltinModule?.("node:os");
  return os?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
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
