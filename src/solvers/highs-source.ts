// Where HiGHS is loaded from. It is apart from the solver so that a page can set it without loading any of that.
import { describe, invalid } from "../errors.js";
import { parseOptions } from "../options.js";

/** An address, or the file's bytes. */
export type WasmSource = string | ArrayBuffer | Uint8Array;

export interface Configuration {
  /** Where `highs.wasm` is, or its bytes, for set-ups in which the `highs` package cannot find the file itself. */
  highsWasm?: WasmSource | URL;
}

/** A new object at each `configure`, so that whoever loaded from the last one can tell. */
export interface HighsSetting {
  readonly source?: WasmSource;
}

let setting: HighsSetting = {};

export function wasmSource(value: unknown, name: string): WasmSource {
  if (value instanceof ArrayBuffer || value instanceof Uint8Array) return value;
  if (typeof value !== "string" && !(value instanceof URL))
    throw invalid(`${name} must be a URL or the bytes of highs.wasm, but it is ${describe(value)}.`);
  // A worker would take a relative address from its own script, not from the page.
  const page = globalThis.document?.baseURI;
  return page !== undefined && URL.canParse(value, page) ? new URL(value, page).href : String(value);
}

/** Sets where the linear-programming solver is loaded from. An empty configuration restores the default. */
export function configure(configuration: Configuration): void {
  setting = { source: parseOptions(configuration, { highsWasm: wasmSource }).highsWasm };
}

export function highsSetting(): HighsSetting {
  return setting;
}
