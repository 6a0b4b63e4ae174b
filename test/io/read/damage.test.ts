// Whatever happens to a file, the reader returns a valid system or throws a PeakgainError.
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { PeakgainError, toStateSpace } from "../../../src/index.js";
import { readSystem } from "../../../src/io/index.js";
import { expectError } from "../../support/expect.js";
import { matWriter, SOS, SYSTEM, sample } from "./samples.js";

const RUNS = { seed: Number(process.env.PEAKGAIN_SEED ?? 1), numRuns: Number(process.env.PEAKGAIN_RUNS ?? 200) };
const bigEndian = matWriter("BE");
const FILES = [
  ...["scipy.mat", "scipy-packed.mat", "octave.mat", "octave.txt", "numpy.npz", "numpy-packed.npz", "sections.npy"].map(
    (name) => [name, sample(name), {}],
  ),
  ["scipy-workspace.mat", sample("scipy-workspace.mat"), { name: "K" }],
  ["octave-objects.txt", sample("octave-objects.txt"), { name: "H" }],
  [
    "a big-endian struct",
    bigEndian.file([
      bigEndian.struct("G", {
        num: bigEndian.cell("", bigEndian.matrix("", [[1]])),
        den: bigEndian.matrix("", [[1, 0.5]]),
      }),
    ]),
    { dt: 0 },
  ],
  ["JSON", JSON.stringify({ design: { G: SYSTEM }, notes: ["a", null] }, null, 1), {}],
  ["JSON blocks", "{A: [[2]], B1: 1, B2: [3], C1: [4], C2: 5, D12: 6, E: 1, Ts: 1, z: [{re: 1, im: 0}]}", {}],
  [
    "MATLAB",
    "k = 2; % gain\nA = [0 1; -k/3 ...\n -1]'; B = ones(2, 1); B(1, 1) = 0;\nC = [1 0] * eye(2);\nif k, x = 1; end\nG = ss(A, B, C, 0, 'Ts', 0.1);",
    {},
  ],
  [
    "MATLAB cells",
    "G = tf({1, [1 2]}, {[1 3], conv([1 4], [1 1])}, 1, 'Variable', 'z^-1'); H.sos = diag([1 2i]);",
    { name: "G" },
  ],
  [
    "printed MATLAB",
    "b =\n\n   1.0e-03 *\n\n  Columns 1 through 2\n\n    0.1000   -2.0000\n\n  Column 3\n\n    3.0000\n",
    {},
  ],
  [
    "Python",
    "import numpy as np\nz, p = [], np.array([-1 +2.j, -1-2j]).T\nk = {'x': (1,)}\nG = zpk(z, p, 2 ** 3, dt=True)\n",
    {},
  ],
  ["a pasted pair", "(array([1., 2.]), array([ 1. , -0.5]))", { name: "b" }],
  ["bare sections", JSON.stringify(SOS), {}],
  ["CSV", 'Filter;;\nfs;48000\nn;b0;b1;b2;a0;a1;a2\n1;"1,5";2;1;1;-0,5;0,25\r\n2;1;-1;0;1;0,125;0\n', {}],
  ["columns", "Numerator:\n0.25\n0.5 # x\n\nDenominator:\n1\n-0.5\n", { dt: 1 }],
].map(([name, content, options]) => [name, Buffer.from(content), options]);

/** The system in a file, or undefined if it is properly refused. */
function outcome(bytes, options) {
  try {
    const system = readSystem(bytes, options);
    expect(toStateSpace(system).D.length).toBeGreaterThan(0);
    return system;
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    expect(error.message).not.toMatch(/undefined|\[object|\p{Cc}/u);
    return undefined;
  }
}

const byte = fc.oneof(
  fc.nat(255),
  fc.constantFrom(0, 1, 127, 255),
  fc.constantFrom(...Buffer.from("[]{}()'\",;:.-\n 019eAb=%")),
);
const edit = fc.record({
  at: fc.noBias(fc.nat()),
  removed: fc.constantFrom(0, 1, 4, 8),
  added: fc.array(byte, { maxLength: 4 }),
  inPlace: fc.boolean(),
});

function edited(bytes, edits) {
  const result = [...bytes];
  for (const { at, removed, added, inPlace } of edits)
    result.splice(at % bytes.length, inPlace ? added.length : removed, ...added);
  return Uint8Array.from(result);
}

describe.each(FILES)("%s", (name, bytes, options) => {
  test("is read when whole, and survives being cut short", () => {
    expect(outcome(bytes, options)).toBeDefined();
    const hasEnd = /\.np[yz]$|^JSON|^bare|pair$|struct$/.test(name);
    fc.assert(
      fc.property(fc.noBias(fc.nat(bytes.length - 1)), (length) => {
        const system = outcome(bytes.subarray(0, length), options);
        if (hasEnd) expect(system).toBeUndefined();
      }),
      { ...RUNS, numRuns: Math.min(RUNS.numRuns, bytes.length) },
    );
  });

  test("survives corruption, and never gives other numbers where there are checksums", () => {
    const original = outcome(bytes, options);
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        const system = outcome(edited(bytes, edits), options);
        if (system && /\.npz$|(packed|octave|workspace)\.mat$/.test(name)) expect(system).toEqual(original);
      }),
      RUNS,
    );
  });
});

describe("limits", () => {
  const { file, array, cell, element, words, matrix } = matWriter("LE");
  const promising = (length) => {
    const packed = deflateSync(Buffer.concat([words(14, length), Buffer.alloc(100_000)]));
    return file([words(15, packed.length), packed]);
  };
  const sparse = (name, shape) =>
    array(5, shape, name, [element(5, words()), element(5, words(0, 0)), element(9, words())]);
  const bomb = Buffer.from(zipSync({ "A.npy": new Uint8Array(1000) }));
  bomb.writeUInt32LE(2 ** 30, bomb.indexOf("PK\x01\x02") + 24);
  let nested = matrix("", [[1]]);
  for (let depth = 0; depth < 40; depth++) nested = cell("x", nested);

  test.each([
    ["file size", () => new Uint8Array(2 ** 26 + 1), /larger than 64 MiB/],
    ["unpacked MAT", () => promising(2 ** 30), /unpacks to more than 256 MiB/],
    ["unpacked npz", () => bomb, /unpacks to more than 256 MiB/],
    ["nested cells", () => file([nested]), /nested more than 32/],
    ["nested JSON", () => `{"b": ${"[".repeat(1e5)}`, /nested more than 32/],
    ["nested MATLAB", () => `b = [1; ${"(".repeat(1e5)}`, /nested more than 32/],
    ["nesting through variables", () => `x = {1};${"x = {x};".repeat(100)}`, /nested more than 32/],
    [
      "a struct array",
      () => file([array(2, [2 ** 30, 2 ** 30], "s", [element(5, words(32)), element(1, words())])]),
      /more than 100000/,
    ],
    ["sparse states", () => file([sparse("A", [1e6, 1e6])]), /number of states is 1000000/],
    ["sparse taps", () => file([sparse("b", [2 ** 30, 1])]), /25 million numbers/],
    ["lines", () => "1\n".repeat(2e6 + 1), /more than 2 million lines/],
    ["zeros", () => "b = [zeros(1e5)];", /25 million numbers/],
    ["doubling", () => `b = [1 1];${"b = [b b];".repeat(99)}`, /25 million numbers/],
  ])("%s", (_, content, message) => {
    expectError(() => readSystem(content(), { dt: 1 }), "too-large", message);
  });

  test("data that outgrows its declared size is not unpacked further", () => {
    expectError(() => readSystem(promising(8)), "invalid-input", /longer than it declares/);
  });

  test("a huge variable that is not needed costs nothing", () => {
    expect(readSystem(file([sparse("log", [1e9, 1e9]), matrix("b", [[1, 2]])]))).toEqual({ b: [1, 2] });
  });
});
