import { instantiateSync } from "@assemblyscript/loader";
import { PeakgainError } from "../errors.js";

export type Exported = (...args: number[]) => number;

export interface Instance {
  readonly functions: Record<string, Exported>;
  readonly memory: WebAssembly.Memory;
}

/** One WebAssembly module, with its own memory. It is compiled on first use. */
export interface Kernels {
  readonly binary: () => Uint8Array<ArrayBuffer>;
  compiled?: WebAssembly.Module;
  current?: Instance;
}

/** WebAssembly memory cannot shrink, so an instance that has grown past this is dropped after its call. */
const KEPT_BYTES = 2 ** 28;

let interruption = Infinity;

function compile(binary: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  try {
    return new WebAssembly.Module(binary);
  } catch (cause) {
    const message = "This runtime cannot compile WebAssembly with SIMD, or a content security policy forbids it.";
    throw new PeakgainError("unsupported", message, { cause });
  }
}

function outOfMemory(): never {
  throw new PeakgainError("too-large", "The problem needs more than the 2 GB of memory that the kernels can use.");
}

function checkpoint(): void {
  if (performance.now() > interruption) {
    throw new PeakgainError("inconclusive", "The time limit ended before there was any result. Raise timeLimit.");
  }
}

/** Runs `step`, which a long factorisation ends with an error once the clock has passed `time`. */
export function interruptedAt<T>(time: number, step: () => T): T {
  interruption = time;
  try {
    return step();
  } finally {
    interruption = Infinity;
  }
}

export function instance(kernels: Kernels): Instance {
  if (kernels.current) return kernels.current;
  kernels.compiled ??= compile(kernels.binary());
  const { exports } = instantiateSync(kernels.compiled, {
    host: { now: () => performance.now(), outOfMemory, checkpoint },
  }).instance;
  kernels.current = { functions: exports as Record<string, Exported>, memory: exports.memory as WebAssembly.Memory };
  return kernels.current;
}

export function dropIfLarge(kernels: Kernels): void {
  if (kernels.current && kernels.current.memory.buffer.byteLength > KEPT_BYTES) kernels.current = undefined;
}
