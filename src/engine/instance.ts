import { instantiateSync } from "@assemblyscript/loader";
import { PeakgainError } from "../errors.js";
import { WASM_BASE64 } from "./wasm.generated.js";

export type Exported = (...args: number[]) => number;

export interface Instance {
  readonly functions: Record<string, Exported>;
  readonly memory: WebAssembly.Memory;
}

/** WebAssembly memory cannot shrink, so an instance that has grown past this is dropped after its call. */
const KEPT_BYTES = 2 ** 28;

let compiled: WebAssembly.Module | undefined;
let current: Instance | undefined;
let interruption = Infinity;

function compile(): WebAssembly.Module {
  const text = atob(WASM_BASE64);
  const binary = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) binary[k] = text.charCodeAt(k);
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

export function instance(): Instance {
  if (current) return current;
  compiled ??= compile();
  const { exports } = instantiateSync(compiled, {
    host: { now: () => performance.now(), outOfMemory, checkpoint },
  }).instance;
  current = { functions: exports as Record<string, Exported>, memory: exports.memory as WebAssembly.Memory };
  return current;
}

export function dropIfLarge(): void {
  if (current && current.memory.buffer.byteLength > KEPT_BYTES) current = undefined;
}
