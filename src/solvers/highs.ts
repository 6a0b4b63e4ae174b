import type { Highs, InitOptions } from "highs";
import { describe, invalid, PeakgainError } from "../errors.js";
import { parseOptions } from "../options.js";

type WasmSource = string | URL | ArrayBuffer | Uint8Array;

export interface Configuration {
  /** Where `highs.wasm` is, or its bytes, for set-ups in which the `highs` package cannot find the file itself. */
  highsWasm?: WasmSource;
}

let source: WasmSource | undefined;
let loading: Promise<Highs> | undefined;

function wasmSource(value: unknown, name: string): WasmSource {
  if (typeof value === "string" || value instanceof URL || value instanceof ArrayBuffer || value instanceof Uint8Array)
    return value;
  throw invalid(`${name} must be a URL or the bytes of highs.wasm, but it is ${describe(value)}.`);
}

/** Sets where the linear-programming solver is loaded from. An empty configuration restores the default. */
export function configure(configuration: Configuration): void {
  source = parseOptions(configuration, { highsWasm: wasmSource }).highsWasm;
  loading = undefined;
}

type Instantiate = (imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) => void;
type Loader = (options: InitOptions & { instantiateWasm?: Instantiate }) => Promise<Highs>;

/** The loader builds its module inside the options object, so each call needs a copy. */
const SILENT: InitOptions = { print: () => {}, printErr: () => {} };

/** The loader's own option `wasmBinary` is ignored by its build, so the bytes go in through Emscripten's hook. */
function fromBytes(loader: Loader, bytes: ArrayBuffer | Uint8Array): Promise<Highs> {
  return new Promise((resolve, reject) => {
    const instantiateWasm: Instantiate = (imports, done) => {
      WebAssembly.instantiate(new Uint8Array(bytes), imports)
        .then(({ instance }) => done(instance))
        .catch(reject);
    };
    loader({ ...SILENT, instantiateWasm }).then(resolve, reject);
  });
}

async function load(from: WasmSource | undefined): Promise<Highs> {
  const isLocation = typeof from === "string" || from instanceof URL;
  try {
    // The package's types describe its CommonJS build; this is its ES module, whose default export is the loader.
    const { default: loader } = (await import("highs")) as unknown as { default: Loader };
    if (isLocation) return await loader({ ...SILENT, locateFile: () => String(from) });
    return await (from ? fromBytes(loader, from) : loader({ ...SILENT }));
  } catch (cause) {
    loading = undefined;
    const where = isLocation ? ` from ${from}` : "";
    const message = `The solver HiGHS could not be loaded${where}. Say where highs.wasm is with configure({ highsWasm }).`;
    throw new PeakgainError("solver-failed", message, { cause });
  }
}

/** HiGHS, loaded on first use. After a failure the next call tries again. */
export function highs(): Promise<Highs> {
  loading ??= load(source);
  return loading;
}
