// MAT files of level 5, after MathWorks' "MAT-File Format".
import { PeakgainError } from "../../../errors.js";
import { range } from "../../../linalg/matrix.js";
import { type Budget, requireNesting } from "../limits.js";
import {
  cellRows,
  damaged,
  fromColumnMajor,
  lazyGrid,
  product,
  Struct,
  saveLine,
  shown,
  Unreadable,
  type Value,
} from "../value.js";
import type { StoredNumbers } from "./binary-numbers.js";
import { Elements, MAX_TEXT, nameIn, TYPE } from "./mat-elements.js";
import { unzlib, viewOf } from "./unpack.js";

const HEADER = 128;
const CLASS = { cell: 1, struct: 2, object: 3, char: 4, sparse: 5, double: 6, uint64: 15, handle: 16, opaque: 17 };
const FLAG = { complex: 0x800, logical: 0x200 };
const MODEL_CLASSES = /^(ss|tf|zpk|pid|pidstd|pid2|uss|genss|sparss|mechss|idss|idtf|idpoly|idproc|idgrey)$/;
const FILTER_CLASSES = /^(digitalFilter|dfilt\.\w+|dsp\.\w*Filter)$/;

type Variable = [name: string, value: Value];

function isCount(x: number): boolean {
  return Number.isInteger(x) && x >= 0;
}

function readDense(parts: Elements, shape: number[], flags: number): Value {
  const [re, im] = range(flags & FLAG.complex ? 2 : 1).map(() => parts.numbers());
  if (re.length !== product(shape) || (im && im.length !== re.length)) throw damaged("an array does not fill its size");
  if (flags & FLAG.logical && re.length === 1) return re.at(0) !== 0;
  return lazyGrid(shape, parts.budget, () => ({
    re: fromColumnMajor(shape, re.at),
    im: im && fromColumnMajor(shape, im.at),
  }));
}

function readSparse(parts: Elements, shape: number[], flags: number): Value {
  const [rows, cols] = shape;
  const [indices, starts, re, im] = range(flags & FLAG.complex ? 4 : 3).map(() => parts.numbers());
  const scatter = (values: StoredNumbers): Float64Array => {
    const broken = (): PeakgainError => damaged("the indices of a sparse matrix are out of range");
    if (shape.length !== 2 || starts.length !== cols + 1 || starts.at(0) !== 0) throw broken();
    const data = new Float64Array(rows * cols);
    for (let j = 0; j < cols; j++) {
      const end = starts.at(j + 1);
      if (!isCount(end) || end < starts.at(j) || end > Math.min(indices.length, values.length)) throw broken();
      for (let k = starts.at(j); k < end; k++) {
        const i = indices.at(k);
        if (!isCount(i) || i >= rows) throw broken();
        data[i * cols + j] += values.at(k);
      }
    }
    return data;
  };
  // MATLAB tags the single bytes of a logical matrix as doubles.
  const values = flags & FLAG.logical ? { length: indices.length, at: () => 1 } : re;
  return lazyGrid(shape, parts.budget, () => ({ re: scatter(values), im: im && scatter(im) }));
}

function readChars(parts: Elements): string {
  if (parts.done) return "";
  if (parts.type === TYPE.utf8) return parts.text();
  const codes = parts.numbers();
  return String.fromCharCode(...range(Math.min(codes.length, MAX_TEXT)).map(codes.at));
}

function readStructs(parts: Elements, count: number, child: (name: string) => Value, type?: string): Value {
  const widths = parts.numbers();
  const { data } = parts.next();
  const width = widths.length === 1 ? widths.at(0) : -1;
  if (!isCount(width) || (data.length > 0 && data.length % width !== 0)) throw damaged("field names are garbled");
  const fields = data.length && data.length / width;
  parts.budget.spend("items", count + fields);
  const names = range(fields).map((k) => nameIn(data.subarray(k * width, (k + 1) * width)));
  const structs = range(count).map(
    () =>
      new Struct(
        names.map((name) => [name, child(name)]),
        type,
      ),
  );
  return count === 1 ? structs[0] : structs;
}

/** Since R2008a the contents of an object lie in an undocumented part of the file. */
function opaque(path: string, type: string): Unreadable {
  const isFilter = FILTER_CLASSES.test(type);
  const line = isFilter ? `[b,a] = tf(${path}); save('model.mat','b','a','-v7')` : saveLine(path);
  const isSystem = isFilter || MODEL_CLASSES.test(type);
  const cure = isSystem ? `In MATLAB, run: ${line}` : "Save it as an array of numbers.";
  const message = `The file holds ${path} as an object of class ${shown(type)}, which only MATLAB can open. ${cure}`;
  return new Unreadable(new PeakgainError("unsupported", message), isSystem);
}

/** The parts of an array after its flags. `path` is the MATLAB expression for one inside another, which has no name. */
function readParts(parts: Elements, flags: number, depth: number, path?: string): Variable {
  const kind = flags & 0xff;
  if (kind === CLASS.opaque) {
    const [name, , className] = range(3).map(() => parts.text());
    return [name, opaque(path ?? shown(name), className)];
  }
  const sizes = parts.numbers();
  requireNesting(sizes.length);
  const shape = range(sizes.length).map(sizes.at);
  if (shape.length < 2 || !shape.every(isCount)) throw damaged("the size of an array is garbled");
  const name = parts.text();
  const own = path ?? shown(name);
  const child = (suffix: string): Value => readArray(parts, depth + 1, own + suffix)[1];
  const field = (key: string): Value => child(`.${shown(key)}`);
  const count = product(shape);

  if (kind >= CLASS.double && kind <= CLASS.uint64) return [name, readDense(parts, shape, flags)];
  if (kind === CLASS.sparse) return [name, readSparse(parts, shape, flags)];
  if (kind === CLASS.char) return [name, readChars(parts)];
  if (kind === CLASS.struct) return [name, readStructs(parts, count, field)];
  if (kind === CLASS.object) return [name, readStructs(parts, count, field, parts.text())];
  if (kind === CLASS.handle) return [name, opaque(own, "function_handle")];
  if (kind !== CLASS.cell) throw damaged(`an array has the unknown class ${kind}`);
  const items: Value[] = [];
  while (items.length < count) items.push(child(`{${items.length + 1}}`));
  // Further dimensions make an array of models, which must not pass for a wider transfer matrix.
  return [name, shape.length === 2 ? cellRows(items, shape[0]) : opaque(own, "cell, with more than two dimensions")];
}

function readArray(outer: Elements, depth: number, path?: string): Variable {
  requireNesting(depth);
  outer.budget.spend("items", 1);
  return outer.array<Variable>((parts) => {
    if (parts.done) return { value: ["", []], isWhole: false };
    const words = parts.numbers();
    const flags = words.length > 0 ? words.at(0) : 0;
    const isWhole = [CLASS.cell, CLASS.struct, CLASS.object].includes(flags & 0xff);
    return { value: readParts(parts, flags, depth, path), isWhole };
  });
}

function readVariable(file: Elements): Variable {
  if (file.type !== TYPE.compressed) return readArray(file, 0);
  // The array's own tag gives its length, with or without the padding after it.
  const declared = (head: Uint8Array): number => 16 + viewOf(head).getUint32(4, file.littleEndian);
  return readArray(file.within(unzlib(file.next().data, file.budget, declared)), 0);
}

/** Whether the header ends with a version and the mark of either byte order. */
export function isMat(bytes: Uint8Array): boolean {
  const end = String.fromCharCode(...bytes.subarray(HEADER - 4, HEADER));
  return ["\0\x01IM", "\x01\0MI", "\0\x02IM", "\x02\0MI"].includes(end);
}

export function parseMat(bytes: Uint8Array, budget: Budget): Struct {
  const littleEndian = bytes[HEADER - 1] === "M".charCodeAt(0);
  if (viewOf(bytes).getUint16(HEADER - 4, littleEndian) !== 0x100) {
    throw new PeakgainError(
      "unsupported",
      "The file is a MAT file of version 7.3, which is not read. In MATLAB, load it and run " +
        `save('model.mat','-v7'), or for a model object sys: ${saveLine("sys")}`,
    );
  }
  const elements = new Elements(bytes.subarray(HEADER), littleEndian, budget);
  const variables = new Struct();
  while (!elements.done) {
    const [name, value] = readVariable(elements);
    // The array without a name holds the contents of opaque objects.
    if (name !== "") variables.fields.set(name, value);
  }
  return variables;
}
