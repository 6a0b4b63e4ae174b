import { viewOf } from "./unpack.js";

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

/** By NumPy's codes: a letter for the kind, and the size in bytes. */
const GETTERS: Record<string, Getter> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export interface StoredNumbers {
  readonly length: number;
  readonly at: (index: number) => number;
}

/** The numbers in `bytes`, or undefined if `code` is no known type. */
export function storedNumbers(bytes: Uint8Array, code: string, littleEndian: boolean): StoredNumbers | undefined {
  if (!Object.hasOwn(GETTERS, code)) return undefined;
  const [get, size, view] = [GETTERS[code], Number(code[1]), viewOf(bytes)];
  return { length: Math.floor(bytes.length / size), at: (index) => get(view, index * size, littleEndian) };
}
