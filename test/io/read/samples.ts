// The systems that test/fixtures/read/make.py and make.m save, and MAT files that neither SciPy nor Octave can write.
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { ROOT } from "../../support/models.js";

export const sample = (name) => readFileSync(`${ROOT}test/fixtures/read/${name}`);

export const SYSTEM = {
  A: [
    [0, 1],
    [-0.125, 0.75],
  ],
  B: [
    [0, 1, 2],
    [1, -3, 4],
  ],
  C: [[1, 0.1]],
  D: [[0.5, 0, -1]],
  dt: 0.1,
};
export const SISO = { A: SYSTEM.A, B: [[0], [1]], C: SYSTEM.C, D: [[0]], dt: 0 };
export const SOS = [
  [1, 2, 1, 1, -0.5, 0.25],
  [1, -1, 0, 1, 0.125, 0],
];
export const ROOTS = {
  zeros: [],
  poles: [
    { re: -1, im: 2 },
    { re: -1, im: -2 },
  ],
  gain: 5,
  dt: 0,
};

/** The pieces of a MAT file, as buffers in the byte order "LE" or "BE". */
export function matWriter(order) {
  const packed = (numbers, method, size) => {
    const bytes = Buffer.alloc(size * numbers.length);
    for (const [k, x] of numbers.entries()) bytes[`write${method}${size > 1 ? order : ""}`](x, size * k);
    return bytes;
  };
  const words = (...numbers) => packed(numbers, "UInt32", 4);
  const element = (type, data) =>
    data.length > 0 && data.length <= 4
      ? Buffer.concat([words(data.length * 65536 + type), data], 8)
      : Buffer.concat([words(type, data.length), data], 8 + 8 * Math.ceil(data.length / 8));
  const text = (name) => element(1, Buffer.from(name));
  const array = (kind, shape, name, parts) =>
    element(14, Buffer.concat([element(6, words(kind, 0)), element(5, words(...shape)), text(name), ...parts]));
  const fields = (values) => [
    element(5, words(32)),
    element(
      1,
      Buffer.from(
        Object.keys(values)
          .map((key) => key.padEnd(32, "\0"))
          .join(""),
      ),
    ),
    ...Object.values(values),
  ];
  const matrix = (name, rows) => {
    const numbers = (rows[0] ?? []).flatMap((_, j) => rows.map((row) => row[j]));
    // MATLAB stores whole doubles in a narrower type.
    const data = numbers.every(Number.isInteger)
      ? element(1, packed(numbers, "Int8", 1))
      : element(9, packed(numbers, "Double", 8));
    return array(6, [rows.length, rows[0]?.length ?? 0], name, [data]);
  };
  return {
    words,
    element,
    array,
    matrix,
    cell: (name, ...items) => array(1, [1, items.length], name, items),
    struct: (name, values) => array(2, [1, 1], name, fields(values)),
    object: (name, type, values) => array(3, [1, 1], name, [text(type), ...fields(values)]),
    opaque: (name, type) =>
      element(14, Buffer.concat([element(6, words(17, 0)), text(name), text("MCOS"), text(type), matrix("", [[1]])])),
    compressed: (variable) => Buffer.concat([words(15, deflateSync(variable).length), deflateSync(variable)]),
    file: (variables, version = 0x100) =>
      Buffer.concat([
        Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)),
        packed([version, 0x4d49], "UInt16", 2),
        ...variables,
      ]),
  };
}
