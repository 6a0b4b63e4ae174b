// NumPy's .npy and .npz files, after the description in numpy.lib.format.
import { invalid, PeakgainError } from "../../../errors.js";
import type { Budget } from "../limits.js";
import { damaged, fromColumnMajor, lazyGrid, product, Struct, shown, Unreadable, type Value } from "../value.js";
import { storedNumbers } from "./binary-numbers.js";
import { viewOf, zipEntries } from "./unpack.js";

export const NPY_MAGIC = "\x93NUMPY";
/** NumPy itself refuses longer headers. */
const MAX_HEADER = 10_000;

interface Header {
  /** Such as "<f8". It is empty for an array of records. */
  readonly type: string;
  readonly columnMajor: boolean;
  readonly shape: number[];
  readonly data: Uint8Array;
}

function readHeader(bytes: Uint8Array): Header {
  if (bytes.length < 12 || String.fromCharCode(...bytes.subarray(0, 6)) !== NPY_MAGIC) {
    throw damaged("a NumPy array has no header");
  }
  const start = bytes[6] === 1 ? 10 : 12;
  const length = start === 10 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true);
  const text = new TextDecoder().decode(bytes.subarray(start, start + Math.min(length, MAX_HEADER)));
  const type = /'descr': *(?:'([^']*)'|\[)/.exec(text);
  const order = /'fortran_order': *(True|False)/.exec(text);
  const sizes = /'shape': *\(([\d, L]*)\)/.exec(text);
  if (!type || !order || !sizes || start + length > bytes.length) throw damaged("a NumPy array's header is garbled");
  const shape = (sizes[1].match(/\d+/g) ?? []).map(Number);
  return { type: type[1] ?? "", columnMajor: order[1] === "True", shape, data: bytes.subarray(start + length) };
}

export function parseNpy(bytes: Uint8Array, budget: Budget, name = "its array"): Value {
  const { type, columnMajor, shape, data } = readHeader(bytes);
  if (type === "|b1" && data.length === 1) return data[0] !== 0;
  const parts = type[1] === "c" ? 2 : 1;
  const code = parts === 2 ? `f${Number(type.slice(2)) / 2}` : type.slice(1).replace("b", "u");
  const numbers = storedNumbers(data, code, type[0] !== ">");
  if (!numbers) {
    const what = type === "|O" ? "pickled Python objects, which are never loaded" : `the NumPy type "${shown(type)}"`;
    const message = `The file holds ${name} as ${what}. Save arrays of floats, as in np.savez("model.npz", A=A, B=B, C=C, D=D, dt=0).`;
    return new Unreadable(new PeakgainError("unsupported", message));
  }
  const count = product(shape);
  if (numbers.length !== parts * count) throw damaged("a NumPy array does not match its size");
  const part = (offset: number): Float64Array => {
    const entry = (index: number): number => numbers.at(parts * index + offset);
    return fromColumnMajor(columnMajor ? shape : [count], entry);
  };
  return lazyGrid(shape, budget, () => ({ re: part(0), im: parts === 2 ? part(1) : undefined }));
}

export function parseNpz(bytes: Uint8Array, budget: Budget): Struct {
  const arrays = zipEntries(bytes, budget).filter(({ name }) => name.endsWith(".npy"));
  if (arrays.length === 0) {
    throw invalid(
      "The file is a zip archive without NumPy arrays. Unpack it, or if it is a spreadsheet, save it as CSV.",
    );
  }
  return new Struct(
    arrays.map(({ name, unpack }) => {
      const key = name.slice(0, -".npy".length);
      return [key, parseNpy(unpack(), budget, shown(key))];
    }),
  );
}
