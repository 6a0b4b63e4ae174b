// Where HiGHS is loaded from. It is apart from the solver so that a page can set it without loading any of that.
import { describe, invalid } from "../errors.js";
import { parseOptions } from "../options.js";

/** An address, or the file's bytes. */
export type WasmSource = string | ArrayBuffer | Uint8Array;

/** The settings of `configure`. */
export interface Configuration {
  /** Where `highs.wasm` is, or its bytes, for set-ups in which the `highs` package cannot find the file itself. */
  highsWasm?: string | URL | ArrayBuffer | Uint8Array;
}

/** A new object at each `configure`, so that whoever loaded from the last one can tell. */
export interface HighsSetting {
  readonly source?: WasmSource;
}

export const NO_SETTING: HighsSetting = {};

let setting = NO_SETTING;

export function wasmSource(value: unknown, name: string): WasmSource {
  if (value instanceof ArrayBuffer || value instanceof Uint8Array) return value;
  if (typeof value !== "string" && !(value instanceof URL))
    throw invalid(`${name} must be a URL or the bytes of highs.wasm, but it is ${describe(value)}.`);
  // A worker would take a relative address from its own script, not from the page.
  try {
    return globalThis.document ? new URL(value, document.baseURI).href : String(value);
  } catch {
    return String(value);
  }
}

/** Sets where the linear-programming solver is loaded from. What is left out stays, and `undefined` restores the default. */
export function configure(configuration: Configuration): void {
  const { highsWasm } = parseOptions(configuration, { highsWasm: wasmSource });
  if (configuration && "highsWasm" in configuration) setting = { source: highsWasm };
}

export function highsSetting(): HighsSetting {
  return setting;
}
