import { readdirSync, readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readSystem } from "../../../src/io/index.js";
import { expectError } from "../../support/expect.js";
import { hasModel, MODELS } from "../../support/models.js";
import { matWriter, ROOTS, SISO, SOS, SYSTEM, sample } from "./samples.js";

const WIDE = {
  num: [[[1], [2, 3]]],
  den: [
    [
      [1, 0.5],
      [1, 0.25],
    ],
  ],
  dt: 0.1,
};

test.each([
  ...["scipy.mat", "scipy-packed.mat", "octave.mat", "octave.txt", "numpy.npz", "numpy-packed.npz"].map((file) => [
    file,
    {},
    SYSTEM,
  ]),
  ["scipy-flat.mat", {}, { ...SISO, dt: 1 }],
  ["scipy-flat.mat", { dt: 0.5 }, { ...SISO, dt: 0.5 }],
  ["scipy-workspace.mat", { name: "design.G" }, SYSTEM],
  ["scipy-workspace.mat", { name: "K" }, { ...WIDE, den: [1, 0.5] }],
  ["scipy-workspace.mat", { name: "roots" }, ROOTS],
  [
    "scipy-workspace.mat",
    { name: "lowpass" },
    {
      sos: [
        [0.5, 1, 0.5, 1, -0.5, 0.25],
        [0.5, -0.5, 0, 1, 0.125, 0],
      ],
    },
  ],
  ...["octave-objects.mat", "octave-objects.txt"].flatMap((file) => [
    [file, { name: "G" }, SYSTEM],
    [file, { name: "H" }, WIDE],
    [file, { name: "roots" }, ROOTS],
    [file, { name: "bank[1]" }, { b: [3, 4] }],
  ]),
  ["numpy-roots.npz", {}, ROOTS],
  ["sections.npy", {}, { sos: SOS }],
  ["taps.npy", { dt: 2 }, { b: [0.25, 0.5, 0.25], dt: 2 }],
])("%s with %j", (file, options, system) => {
  expect(readSystem(sample(file), options)).toEqual(system);
});

test.each([
  [
    "scipy-workspace.mat",
    {},
    "invalid-input",
    /4 systems: design.G, design.K, lowpass and roots.*--name design.G.*option name/,
  ],
  ["scipy-workspace.mat", { name: "design" }, "invalid-input", /2 systems: design.G and design.K/],
  ["scipy-workspace.mat", { name: "P" }, "invalid-input", /no system called "P".*It holds design.G/],
  ["scipy-workspace.mat", { name: "log" }, "invalid-input", /2 by 3 by 4/],
  ["scipy-flat.mat", { dt: 0 }, "invalid-input", /contradicts --dt 0/],
  ["scipy-level4.mat", {}, "invalid-input", /neither a MAT file of level 5.*-v7/],
  ["numpy-pickled.npz", {}, "unsupported", /A as pickled Python objects/],
])("%s with %j is refused", (file, options, code, message) => {
  expectError(() => readSystem(sample(file), options), code, message);
});

test("takes a buffer, or a view of part of one, and leaves it as it was", () => {
  const bytes = sample("scipy.mat");
  const padded = new Uint8Array([7, ...bytes, 7]);
  expect(readSystem(padded.subarray(1, -1))).toEqual(SYSTEM);
  expect(readSystem(padded.buffer.slice(1, -1))).toEqual(SYSTEM);
  expect([...padded]).toEqual([7, ...bytes, 7]);
  expectError(() => readSystem(bytes.toString()), "invalid-input", /read as text. Pass its bytes/);
  expectError(() => readSystem({}), "invalid-input", /its bytes or its text/);
  expectError(() => readSystem(bytes, { Ts: 1 }), "invalid-input", /Unknown option "Ts"/);
  expectError(() => readSystem(zipSync({ "xl/workbook.xml": bytes })), "invalid-input", /save it as CSV/);
});

describe.each(["LE", "BE"])("a MAT file in byte order %s", (order) => {
  const { file, matrix, cell, struct, object, opaque, compressed } = matWriter(order);
  const loose = [..."ABCD"].map((name) => matrix(name, SYSTEM[name]));
  const oldObject = (name, delay) =>
    object(name, "ss", {
      ...Object.fromEntries([..."ABC"].map((key) => [key.toLowerCase(), cell("", matrix("", SYSTEM[key]))])),
      d: matrix("", SYSTEM.D),
      e: cell("", matrix("", [])),
      lti: object("", "lti", { Ts: matrix("", [[0.1]]), InputDelay: matrix("", [[0], [delay], [0]]) }),
    });

  test("gives its variables, compressed or not", () => {
    expect(readSystem(file(loose), { dt: 0.1 })).toEqual(SYSTEM);
    expect(readSystem(file([opaque("when", "datetime"), ...loose].map(compressed)), { dt: 0.1 })).toEqual(SYSTEM);
    expectError(() => readSystem(file(loose)), "invalid-input", /has no dt. Give --dt 0.*option dt/);
  });

  test("gives an old model object, with its delay", () => {
    expect(readSystem(file([oldObject("G", 0)]))).toEqual(SYSTEM);
    expect(readSystem(file([oldObject("G", 2)])).A).toHaveLength(4);
  });

  test("names the line that saves a new object or version 7.3 readably", () => {
    const nested = file([struct("design", { G: opaque("", "ss") }), matrix("", [[1]])]);
    expectError(
      () => readSystem(nested),
      "unsupported",
      /hasdelay\(design.G\).*= dssdata\(design.G\); save\(.*'-v7'\)$/,
    );
    expectError(
      () => readSystem(file([opaque("G", "tf"), ...loose])),
      "invalid-input",
      /2 systems: A \(A, B, C, D\) and G/,
    );
    expectError(() => readSystem(file([opaque("d", "digitalFilter")])), "unsupported", /\[b,a\] = tf\(d\)/);
    expectError(() => readSystem(file([], 0x200)), "unsupported", /version 7.3.*save\('model.mat','-v7'\)/);
  });
});

describe.skipIf(!hasModel("mat"))("files written by MATLAB", () => {
  const read = (name, options) => readSystem(readFileSync(`${MODELS}/${name}`), options);
  const sizes = ({ A, D, nmeas, ncon }) => [A.length, D[0].length, D.length, nmeas, ncon].join(" ").trim();
  const SIZES = {
    "cdplayer-compressed": "120 2 2",
    "compleib-ac10": "55 2 2",
    "compleib-cm1": "20 1 2",
    "compleib-he6": "20 10 22 6 4",
    "compleib-iss": "270 3 3",
    "compleib-je1": "30 3 5",
    "fixif-sdr": "12 1 1",
    "fixif-vehicle": "10 1 1",
    "iss-compressed": "270 3 3",
    "slicot-beam": "348 1 1",
    "slicot-building": "48 1 1",
    "slicot-cdplayer": "120 2 2",
    "slicot-heat": "200 1 1",
    "slicot-pde": "84 1 1",
  };

  test("all open", () => {
    const found = readdirSync(`${MODELS}/mat`).map((file) => {
      const options = file === "fixif-vehicle.mat" ? { name: "DL_Cor" } : { dt: 0 };
      return [file.replace(".mat", ""), sizes(read(`mat/${file}`, options))];
    });
    expect(Object.fromEntries(found)).toEqual(SIZES);
  });

  test.each([
    ["slicot-building", "slicot-building", { dt: 0 }],
    ["slicot-cdplayer", "slicot-cdplayer", { dt: 0 }],
    ["compleib-he6", "compleib-he6", { dt: 0 }],
    ["compleib-ac10", "compleib-ac10", { dt: 0, name: "B1" }],
    ["fixif-vehicle", "fixif-vehicle-controller", { name: "DL_Cor" }],
    ["fixif-vehicle", "fixif-vehicle-plant", { name: "DL_Plant" }],
  ])("%s.mat has the numbers of %s.json", (mat, json, options) => {
    const { A, B, C, D, dt, nmeas, ncon } = JSON.parse(readFileSync(`${MODELS}/json/${json}.json`, "utf8"));
    const expected = JSON.stringify({ A, B, C, D, dt, nmeas, ncon });
    expect(JSON.parse(JSON.stringify(read(`mat/${mat}.mat`, options)))).toEqual(JSON.parse(expected));
  });
});
