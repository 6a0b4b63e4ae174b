// Copies arguments into the kernels' arena and results out of it. No pointer leaves this file.
import { PeakgainError } from "../errors.js";
import { dropIfLarge, type Instance, instance, type Kernels } from "./instance.js";

/** A dense matrix, row after row. */
export interface Matrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
  /** Entry (i, j) is `data[i * cols + j]`. */
  readonly data: Float64Array;
}

export function asRow(values: ArrayLike<number>): Matrix {
  return { rows: 1, cols: values.length, data: Float64Array.from(values) };
}

/** A list stands for a class of assembly/ whose fields are matrices, and a Float64Array for one of doubles. */
export type Argument = number | boolean | null | Matrix | Float64Array | readonly Matrix[];

let buffer: ArrayBufferLike | undefined;
let doubles: Float64Array;
let words: Int32Array;

/** Growing the memory detaches its views. */
function refresh({ memory }: Instance): void {
  if (buffer === memory.buffer) return;
  buffer = memory.buffer;
  doubles = new Float64Array(buffer);
  words = new Int32Array(buffer);
}

function allocate(engine: Instance, bytes: number): number {
  const pointer = engine.functions.allocate(bytes);
  refresh(engine);
  return pointer;
}

function write(engine: Instance, argument: Argument): number {
  if (typeof argument !== "object" || argument === null) return Number(argument);
  if (argument instanceof Float64Array) {
    const pointer = allocate(engine, 8 * argument.length);
    doubles.set(argument, pointer / 8);
    return pointer;
  }
  const fields =
    "data" in argument
      ? [argument.rows, argument.cols, write(engine, argument.data)]
      : argument.map((field) => write(engine, field));
  const pointer = allocate(engine, 4 * fields.length);
  for (let k = 0; k < fields.length; k++) words[pointer / 4 + k] = fields[k];
  return pointer;
}

function readMatrix(pointer: number): Matrix {
  const rows = words[pointer / 4];
  const cols = words[pointer / 4 + 1];
  const first = words[pointer / 4 + 2] / 8;
  return { rows, cols, data: doubles.slice(first, first + rows * cols) };
}

function call<T>(kernels: Kernels, name: string, args: readonly Argument[], read: (pointer: number) => T): T | null {
  const engine = instance(kernels);
  const start = engine.functions.mark();
  try {
    const pointer = engine.functions[name](...args.map((argument) => write(engine, argument)));
    refresh(engine);
    return pointer === 0 ? null : read(pointer);
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    throw new PeakgainError("solver-failed", `The kernel "${name}" failed. Please report this system.`, { cause });
  } finally {
    engine.functions.release(start);
    dropIfLarge(kernels);
  }
}

export function callForFlag(kernels: Kernels, name: string, ...args: Argument[]): boolean {
  return call(kernels, name, args, () => true) ?? false;
}

export function callForMatrix(kernels: Kernels, name: string, ...args: Argument[]): Matrix | null {
  return call(kernels, name, args, readMatrix);
}

/** Calls a kernel that returns a class of matrices. Only the leading `fields` are read. */
export function callForRecord<Field extends string>(
  kernels: Kernels,
  name: string,
  fields: readonly Field[],
  ...args: Argument[]
): Record<Field, Matrix> | null {
  return call(kernels, name, args, (pointer) => {
    const record = {} as Record<Field, Matrix>;
    fields.forEach((field, k) => {
      const address = words[pointer / 4 + k];
      record[field] = address === 0 ? { rows: 0, cols: 0, data: new Float64Array() } : readMatrix(address);
    });
    return record;
  });
}

/** For kernels that have no way to fail. */
export function present<T>(result: T | null): T {
  if (result === null)
    throw new PeakgainError("solver-failed", "A kernel returned nothing. Please report this system.");
  return result;
}
