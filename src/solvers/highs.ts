import type { Highs, InitOptions } from "highs";
import { PeakgainError } from "../errors.js";
import { type HighsSetting, highsSetting, type WasmSource } from "./highs-source.js";

type Instantiate = (imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) => void;
type Loader = (options: InitOptions & { instantiateWasm?: Instantiate }) => Promise<Highs>;

let loading: { setting: HighsSetting; solver: Promise<Highs> } | undefined;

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

/** A browser may list a fetch a little after it has reported its failure. */
const LISTING = { looks: 20, milliseconds: 50 };

/** The loader keeps its default address to itself. Some failures name it, and the browser lists what was fetched. */
async function defaultAddress(cause: unknown): Promise<string | undefined> {
  let address = /https?:\/\/[^\s)']+|(?<=')[^']*highs[^']*(?=')/.exec(String(cause))?.[0];
  for (let look = 0; !address && look < LISTING.looks; look++) {
    if (look > 0) await new Promise((resolve) => setTimeout(resolve, LISTING.milliseconds));
    const fetched = performance.getEntriesByType("resource").map(({ name }) => name);
    address = fetched.filter((name) => /highs[^/]*\.wasm/.test(name)).at(-1);
  }
  return address;
}

async function load(source: WasmSource | undefined): Promise<Highs> {
  let loader: Loader | undefined;
  try {
    // The package's types describe its CommonJS build; this is its ES module, whose default export is the loader.
    loader = ((await import("highs")) as unknown as { default: Loader }).default;
    if (typeof source === "string") return await loader({ ...SILENT, locateFile: () => source });
    return await (source ? fromBytes(loader, source) : loader({ ...SILENT }));
  } catch (cause) {
    const given = typeof source === "string" ? source : "the given bytes";
    const tried = loader && source !== undefined ? given : ((await defaultAddress(cause)) ?? "beside its script");
    const message = `The solver HiGHS could not be loaded from ${tried}. Say where highs.wasm is with configure({ highsWasm }).`;
    throw new PeakgainError("solver-failed", message, { cause });
  }
}

/** HiGHS, loaded on first use. After a failure the next call tries again. */
export function highs(): Promise<Highs> {
  const setting = highsSetting();
  if (loading?.setting === setting) return loading.solver;
  const solver = load(setting.source).catch((error: unknown) => {
    if (loading?.solver === solver) loading = undefined;
    throw error;
  });
  loading = { setting, solver };
  return solver;
}
