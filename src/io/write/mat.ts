// MAT files of level 5: little-endian, uncompressed, with every number a double.
import { type MatlabValue, matlabVariables, type Numeric } from "./matlab.js";
import type { Variables } from "./variables.js";

const TYPE = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14 };
const CLASS = { cell: 1, double: 6 };
const IS_COMPLEX = 0x800;
/** The text, an unused offset, the version 0x0100, and the mark of the byte order. */
const HEADER = `${"MATLAB 5.0 MAT-file, written by peakgain".padEnd(116)}${"\0".repeat(8)}\x00\x01IM`;

function joined(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

function words(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  for (const [k, value] of values.entries()) view.setUint32(4 * k, value, true);
  return new Uint8Array(view.buffer);
}

/** A tag and its data, padded to a multiple of 8 bytes. */
function element(type: number, data: Uint8Array): Uint8Array {
  return joined([words(type, data.length), data, new Uint8Array(-data.length & 7)]);
}

/** Column after column. */
function doubles(rows: Numeric["re"], [height, width]: Numeric["size"]): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * height * width));
  for (let i = 0; i < height; i++) {
    for (let j = 0; j < width; j++) view.setFloat64(8 * (j * height + i), rows[i][j], true);
  }
  return element(TYPE.double, new Uint8Array(view.buffer));
}

function array(name: string, value: MatlabValue): Uint8Array {
  const framed = (flags: number, size: readonly number[], content: Uint8Array[]): Uint8Array => {
    const label = element(TYPE.int8, new TextEncoder().encode(name));
    const head = [element(TYPE.uint32, words(flags, 0)), element(TYPE.int32, words(...size)), label];
    return element(TYPE.matrix, joined([...head, ...content]));
  };
  if ("cells" in value) {
    const { cells } = value;
    const byColumn = cells[0].flatMap((_, j) => cells.map((row) => array("", row[j])));
    return framed(CLASS.cell, [cells.length, cells[0].length], byColumn);
  }
  const { size, re, im } = value;
  const parts = (im ? [re, im] : [re]).map((part) => doubles(part, size));
  return framed(CLASS.double | (im ? IS_COMPLEX : 0), size, parts);
}

export function writeMat(variables: Variables): Uint8Array {
  const arrays = Object.entries(matlabVariables(variables)).map(([name, value]) => array(name, value));
  return joined([new TextEncoder().encode(HEADER), ...arrays]);
}
