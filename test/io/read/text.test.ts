import { describe, expect, test } from "vitest";
import { impulseResponse } from "../../../src/index.js";
import { readSystem } from "../../../src/io/index.js";
import { readLooseJson } from "../../../src/io/read/detect.js";
import { expectError } from "../../support/expect.js";
import { ROOTS, SISO, SOS } from "./samples.js";

const ABC = "A = [0 1; -0.125 0.75]; B = [0; 1]; C = [1 0.1];\n";
const NUMPY =
  "import numpy as np\nA = np.array([[0, 1], [-0.125, 0.75]])\nB = np.array([0., 1.])\nC = np.array([[1, .1]])\n";
const LAG = { num: [2], den: [1, 3], dt: 0 };
const FILTER = { b: [1, 2], a: [1, -0.5] };
const PLANT = {
  A: [[2]],
  B: [[1, 3]],
  C: [[4], [5]],
  D: [
    [0, 6],
    [0, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
};

/** Adding 0 turns -0 into 0. */
const read = (text, options) => JSON.parse(JSON.stringify(readSystem(text, options)));
const reads = (cases) =>
  test.each(cases)("reads %j", (text, system, options) => expect(read(text, options)).toEqual(system));
const refuses = (cases) =>
  test.each(cases)("refuses %j", (text, message, options, code = "invalid-input") =>
    expectError(() => readSystem(text, options), code, message),
  );
const gives = (cases) => test.each(cases)("%s is %j", (code, b) => expect(read(code, { name: "b" }).b).toEqual(b));

describe("JSON", () => {
  reads([
    ['// lag\n{ num: 2, /* s + 3 */ \'den\': [1., +3,], "dt": 0, "note": "a // b" };', LAG],
    ["{ “num”: [2], “den”: [1, 3], “Ts”: 0 }", LAG],
    ['{"A": [[0, 1], [−0.125, 0.75]], "B": [0, 1], "C": [1, 0.1], "D": 0, "dt": null}', SISO, { dt: 0 }],
    [
      '{"a": 0.5, "b": [1, 2], "c": [3, 4], "d": 0, "dt": 1}',
      {
        A: [[0.5]],
        B: [[1, 2]],
        C: [[3], [4]],
        D: [
          [0, 0],
          [0, 0],
        ],
        dt: 1,
      },
    ],
    ['{"D": [[1, 2]], "dt": 1}', { A: [], B: [], C: [[]], D: [[1, 2]], dt: 1 }],
    ['```json\n{"b": [1, 2], "a": [1, -0.5], "fs": 4}\n```', { ...FILTER, dt: 0.25 }],
    ['{"B": [1, 2], "A": [1, -0.5]}', FILTER],
    ['{"num": [1], "den": [1, -0.5], "variable": "z^-1", "dt": 1}', { num: [1, 0], den: [1, -0.5], dt: 1 }],
    ['{"num": [[0, 1], [2, 3]], "den": [1, 2], "dt": 0}', { num: [[[0, 1]], [[2, 3]]], den: [1, 2], dt: 0 }],
    ['{"upper": 2, "controller": {"num": [2], "den": [1, 3], "dt": 0, "delay": 0}}', LAG],
    ['[{"b": [1, 1]}, {"b": [1, 2], "a": [1, -0.5]}]', FILTER, { name: "[1]" }],
    [JSON.stringify(ROOTS), ROOTS],
    [JSON.stringify({ format: "peakgain", version: 1, ...PLANT }), PLANT],
    [JSON.stringify({ ...PLANT, nmeas: undefined }), PLANT, { nmeas: 1, ncon: 1 }],
    [JSON.stringify({ ...SISO, parameters: [{ min: 0, max: 1 }] }), { ...SISO, parameters: [{ min: 0, max: 1 }] }],
    [JSON.stringify(SOS), { sos: SOS }],
    [JSON.stringify([SOS[0]]), { sos: [SOS[0]] }],
    [JSON.stringify(SOS[0]), { sos: [SOS[0]] }, { name: "sos" }],
    [JSON.stringify(SOS[0]), { b: SOS[0] }, { name: "taps" }],
    [JSON.stringify({ sos: SOS[0], g: 2 }), { sos: [[2, 4, 2, 1, -0.5, 0.25]] }],
    ['{"weights": [1, 2]}', { b: [1, 2] }, { name: "weights" }],
  ]);
  refuses([
    [" \n", /is empty/],
    ['{\n"b": [1 -2]}', /line 2, is not valid JSON: expected a comma/],
    ['{"A": [[1, 2], [3]], "B": [0, 1], "C": [1, 0]}', /A\[1\] has 1 number, but A\[0\] has 2/],
    ['{"b": [1], "b": [2]}', /"b" is given twice/],
    ['{"b": [1,05]}', /05 is not a number/],
    ['{"b": [1, NaN]}', /b\[1\] must be a finite number/],
    ['{"b": [1, "2"]}', /b\[1\] must be a finite number/],
    ['{"b": [1]} {"b": [2]}', /expected the end of the file/],
    ['{"b": [1], "dt": 0}', /dt cannot be 0.*num and den/],
    ['{"num": [1], "dt": 0}', /den is missing/],
    ['{"A": [[0, 1], [2, 3]], "B": [0, 1], "dt": 0}', /C is missing/],
    ['{"A": [0, 1, 2, 3], "B": [0, 1], "C": [1, 0], "dt": 0}', /A is a flat list of 4/],
    ['{"B": [0, 1], "C": [1, 0], "dt": 0}', /A is missing/],
    ['{"D": [1, 2], "dt": 0}', /may be a row or a column/],
    ['{"A": 1, "B": [1, 2], "C": 1, "D": 3, "dt": 0}', /D has 1 column, but it needs 2/],
    ['{"num": [[1], [2]], "den": [1, 2], "dt": 0}', /num is a column/],
    ['{"num": [1], "den": [1, 2], "Ts": 0.1, "dt": 0.2}', /Ts = 0.1 and dt = 0.2. Give --dt/],
    [JSON.stringify({ ...SISO, ...FILTER }), /2 systems: A \(A, B, C, D\) and b \(b, a\)/],
    [JSON.stringify({ ...SISO, input_delay: 3 }), /delay in input_delay/, {}, "unsupported"],
    [JSON.stringify({ G: SISO, delay: 3 }), /delay in delay/, {}, "unsupported"],
    [JSON.stringify(PLANT), /nmeas = 1, which contradicts --nmeas 2/, { nmeas: 2 }],
    [JSON.stringify({ format: "peakgain", version: 2, ...SISO }), /format version.*2.*Update/],
    [JSON.stringify(SOS[0]), /one row of six numbers.*--name sos.*--name taps/],
    ['{"weights": [1, 2]}', /no system, only weights.*--name/],
    ['{"__proto__": 1, "constructor": 2}', /no system/],
    ["<!DOCTYPE html>\n<p>1</p>", /web page/],
  ]);

  test("any data can be read as leniently", () => {
    const data = readLooseJson(
      Buffer.from('\ufeff{ limits: [{ max: .5, name: "a\\u00b5\\n" },], __proto__: null } // end'),
    );
    expect(JSON.stringify(data)).toBe('{"limits":[{"max":0.5,"name":"aµ\\n"}],"__proto__":null}');
  });

  test.each(["utf8", "utf16le", "utf16be"])("in %s, with and without a byte-order mark", (encoding) => {
    for (const mark of ["", "\ufeff"]) {
      const bytes = Buffer.from(`${mark}{\r\n"b": [1, 2] // µ\r\n}`, encoding.replace("be", "le"));
      expect(readSystem(encoding === "utf16be" ? bytes.swap16() : bytes)).toEqual({ b: [1, 2] });
    }
  });
});

describe("MATLAB text", () => {
  gives([
    ["b = [1 -2, 3 - 4 +5 , - 6];", [1, -2, -1, 5, -6]],
    ["b = [-2^2, 2^-1, 2^3^2, 1/4*2, 1d2, 1.e1 (1+2)*3];", [-4, 0.5, 64, 0.5, 100, 10, 9]],
    ["x = [1 2]; b = [x.^2'; 0];", [1, 4, 0]],
    ["x = [1 2]; b = [x' ; -x'].';", [1, 2, -1, -2]],
    ["b = [1 2] * [1 2; 3 4] ./ [7 5] + ones(1, 2);", [2, 3]],
    ["b = [[1 2], [] [3]];", [1, 2, 3]],
    ["b = [1 ... one; ]\n 2...\n 3] % it's [\n", [1, 2, 3]],
    ["b = conv([1 1], [1 -1]) / sqrt(4);", [0.5, 0, -0.5]],
    ["b = zeros(1, 3); b(1, 2) = pi;", [0, Math.PI, 0]],
    ["b = [1 1];\n%{\nb = [2 2];\n%{\n%}\nb = [3 3];\n%}", [1, 1]],
    ["b = [1 1]; disp('b = [2 2]; %'), b = [b 3]", [1, 1, 3]],
    ["b = [1 1]; a = [1 2]; clear a\nif x > 0, y = 1; end\nb = 2 * b;", [2, 2]],
    [
      "b =\n\n   1.0e-03 *\n\n  Columns 1 through 2\n\n    0.1000   -2.0000\n\n  Column 3\n\n    3.0000\n",
      [1e-4, -2e-3, 3e-3],
    ],
  ]);
  reads([
    [
      `% A model\r\nclear all; close all; clc\r\nA = [0, 1 % first row\r\n  -0.125, 0.75\r\n];\r\nB = [0 1]'; C = [1 0.1], Ts = 0`,
      SISO,
    ],
    [">> A\nA =\n\n         0    1.0000\n   -0.1250    0.7500\n\n>> B = [0; 1];\n>> C = [1 .1];", SISO, { dt: 0 }],
    ["m = 8; a = 1; b = -6; d = 1; A = [0 d; -a/m -b/m]; B = [0; 1]; C = [1 0.1];", SISO, { dt: 0 }],
    [`function sys = model()\n${ABC}Ts = 0.1;\nsys = ss(A, B, C, 0);\nstep(sys); p = pole(sys);\nend`, SISO],
    [`${ABC}G = ss(A, B, C, 0, -1, 'InputName', 'u', 'InputDelay', 0);`, { ...SISO, dt: 1 }],
    [`${ABC}G = ss(A, B, C, 0); G.Ts = 2; G.c = [3 4];`, { ...SISO, C: [[3, 4]], dt: 2 }],
    [`${ABC}G = ss(A, B, C, 0); H = c2d(G, 0.1);`, SISO, { name: "G" }],
    [`${ABC}Ts = 0.1; [F, H] = c2d(A, B, Ts);`, SISO, { dt: 0 }],
    [`${ABC}d = 2; Ts = 0;`, SISO, { name: "A" }],
    [`${ABC}d = 2; Ts = 0;`, { ...SISO, D: [[2]] }, { name: "d" }],
    ["A = [0 1; -0.125 0.75]; b = [0; 1]; c = [1 0.1]; d = 2; Ts = 0;", { ...SISO, D: [[2]] }],
    ["tf(2, [1 3])", LAG],
    ["G.num = 2; G.den = [1 3]; G.Ts = 0;", LAG],
    ["G = tf({1; [1 2]}, {[1 3]; [1 4]}, 0.5);", { num: [[[1]], [[1, 2]]], den: [[[1, 3]], [[1, 4]]], dt: 0.5 }],
    ["H = filt(1, [1 -0.5]);", { num: [1, 0], den: [1, -0.5], dt: 1 }],
    ["G = zpk([], [-1+2i, -1-2*j], 5);", ROOTS],
    ["A = 2; B1 = 1; B2 = 3; C1 = 4; C2 = 5; D12 = 6; Ts = 1;", PLANT],
    ["A = 2; B1 = 1; B = 3; C1 = 4; C = 5; D12 = 6; Ts = 1;", PLANT, { nmeas: 1 }],
    ["nmeas = 1; ncon = 1; P = ss(2, [1 3], [4; 5], [0 6; 0 0], 1);", PLANT],
    ["A = 2; B1 = 1; B2 = 3; C1 = 4; Ts = 1;", { ...PLANT, C: [[4]], D: [[0, 0]], nmeas: 0 }],
    ["[1 2 1 1 -0.5 0.25; 1 -1 0 1 0.125 0]", { sos: SOS }],
    ["G = tf(1, [1 -0.5], 0.1, 'ioDelay', 2, 'OutputDelay', 1);", { num: [1], den: [1, -0.5, 0, 0, 0], dt: 0.1 }],
    ["b = [1 2]; a = [1 -0.5]; c = [3 4];", FILTER, { name: "b" }],
    ["h = [1; 2; 3];", { b: [1, 2, 3] }],
  ]);
  refuses([
    [ABC, /has no dt/],
    [`${ABC}a = [1 2; 3 4];`, /2 systems: A \(A, B, C\) and a \(a, B, C\).*--name A/],
    [`${ABC}d = 2;`, /2 systems: A \(A, B, C\) and d \(A, B, C, d\)/],
    [`${ABC}Ts = 0.1; [F, H] = c2d(A, B, Ts);`, /also discretises.*--dt 0/],
    [`${ABC}d = 2; y = C * B + d;`, /2 systems/],
    [`${ABC}Ts = 0,1;`, /line 2.*given no name/],
    [`${ABC}D [1]`, /line 2.*expected = after D/],
    [`${ABC}D = rand(1);`, /line 2.*never run, so rand\(...\) has no value/],
    [`${ABC}A = A(1, 1);`, /line 2/],
    [`${ABC}A(:, 1) = 0;`, /line 2.*may change A/],
    [`${ABC}A += 1;`, /may change A/],
    [`${ABC}if fast\n  A = 2 * A;\nend`, /line 3.*may change A/],
    [`${ABC}return\nC = [2 2];`, /may change C/],
    [`${ABC}[A, B] = ssdata(G);`, /may change A/],
    [`${ABC}load other.mat`, /may change A/],
    [`${ABC}eval('A = 1');`, /may change A/],
    [`${ABC}G = ss(A, B, C, 0); set(G, 'InputDelay', 1);`, /may change G/],
    [`${ABC}G = ss(A, B, C, 0, 'inputd', 1);`, /ss\(...\) has no value/],
    [`${ABC}G = ss(A, B, C, 0); G = G * 2;`, /use of \* has no value.*dssdata/],
    [`${ABC}G = ss(A, B, C, 0); H = c2d(G, 0.1);`, /2 systems: G and H/],
    [`${ABC}G = ss(A, B, C, 0); G.InputDelay = 0.2;`, /delay in InputDelay/, {}, "unsupported"],
    ["G = tf(1, [1 1], 'ioDelay', 2)", /delay in ioDelay/, {}, "unsupported"],
    ["s = tf('s'); G = exp(-s) / (s + 1);", /never run.*dssdata/],
    ["G = tf(1, [1 1], 1, 'InputDelay', 0.5)", /InputDelay must be a whole number of samples/],
    ["G = ss(1, [1 1], 1, 0, 1, 'ioDelay', [1 2])", /delay in ioDelay/, {}, "unsupported"],
    ["m = 2; b = 3; G = cart(m, b);", /no system, only m, b and G/],
    ["h = [1 2]; A = [0 1; 2 3]; B = [0; 1];", /C is missing/],
    ["num = 1; den = [1 1]; Ts = 0; G = tf(num, den); G = slowed(G);", /slowed\(...\) has no value/],
    [`${ABC}D = 1; if fast, clear D, end`, /may change/],
    [`${ABC}x = D = 1;`, /may change D/],
    ["b = [1 2; 3];", /row 1 has 2 and row 2 has 1/],
    ["b = [1 2\na = [1];", /line 1.*\[ is never closed/],
    ["b = [1 2i];", /b is complex/],
    ["b = [1:3];", /expected a comma/],
    ["A = eye(2); B1 = [1; 2]; B2 = [1; 2; 3]; C1 = [1 1]; C2 = [1 1]; Ts = 0;", /B2 is 3 by 1, but it needs 2 rows/],
  ]);
});

test("the delays of a discrete model shift each entry of its response", () => {
  const model = "G = ss(0.5, [1 2], [3; 4], [5 6; 7 8], 1";
  const plain = impulseResponse(readSystem(`${model})`), { samples: 6 });
  const delayed = impulseResponse(readSystem(`${model}, 'InputDelay', [0 2], 'OutputDelay', 1)`), { samples: 6 });
  expect(delayed).toEqual(plain.map((D, k) => D.map((row, i) => row.map((_, j) => plain[k - 1 - 2 * j]?.[i][j] ?? 0))));
});

describe("Python text", () => {
  gives([
    ["b = array([ 1. , -2. ,\n        3.5])", [1, -2, 3.5]],
    ["b = [1, 2,\n     3, 4]", [1, 2, 3, 4]],
    ["b = np.array([1, 2]) * np.array([3, 4]) / 2 ** 2", [0.75, 2]],
    ["b = array([0.1, 1], dtype=float32)", [Math.fround(0.1), 1]],
    ['"""b = [9]\n"""\nimport numpy\nb = [1, 2]\nfor k in range(3):\n    print(k)\nb = -numpy.array(b)', [-1, -2]],
  ]);
  reads([
    [`${NUMPY}dt = 0`, SISO],
    [`${NUMPY}sys = control.ss(A, B, C, 0, dt=True)`, { ...SISO, dt: 1 }],
    ["A = [[0, 1], [-0.125, 0.75]]; B = [[0], [1]]\nC = [[1, 0.1]]  # y\ndt = 0", SISO],
    [
      "{'A': array([[ 0. ,  1. ],\n  [-0.125,  0.75]]), 'B': array([0, 1]), 'C': (1, 0.1), 'dt': np.float64(0.0)}",
      SISO,
    ],
    [
      "StateSpace(\narray([[0., 1.],\n [-0.125, 0.75]]),\narray([[0.], [1.]]),\narray([[1., 0.1]]),\narray([[0.]]),\nstates=2, outputs=1, inputs=1)",
      SISO,
    ],
    [
      "<StateSpace>: sys[0]\nInputs (1): ['u[0]']\nStates (2): ['x[0]', 'x[1]']\ndt = 0.1\n\nA = [[ 0.  1.]\n     [-0.125 0.75]]\n\nB = [[0.]\n     [1.]]\n\nC = [[1. 0.1]]\n\nD = [[0.]]",
      { ...SISO, dt: 0.1 },
    ],
    ["TransferFunctionContinuous(\narray([2.]),\narray([1., 3.]),\ndt: None\n)", LAG],
    ["ZerosPolesGainContinuous(\narray([], dtype=float64),\narray([-1. +2.j, -1.-2.j]),\n5,\ndt: None\n)", ROOTS],
    [
      "(array([[0, 1], [-0.125, 0.75]]), array([[0], [1]]), array([[1, 0.1]]), array([[0]]), 0.5)",
      { ...SISO, dt: 0.5 },
    ],
    [
      ">>> sos\narray([[ 1. ,  2. ,  1. ,  1. , -0.5 ,  0.25 ],\n       [ 1. , -1. ,  0. ,  1. ,  0.125,  0. ]])",
      { sos: SOS },
    ],
    ["[[ 1.     2.     1.     1.    -0.5    0.25 ]\n [ 1.    -1.     0.     1.     0.125  0.   ]]", { sos: SOS }],
    ["Out[3]: array([1., 2.])", { b: [1, 2] }],
    [`[${"-0.12345678 ".repeat(6).trim()}\n${" -0.12345678".repeat(6)}]`, { b: new Array(12).fill(-0.12345678) }],
    ["b, a = [1, 2], [1, -0.5]", FILTER],
    ["(array([1., 2.]), array([ 1. , -0.5]))", FILTER, { name: "b" }],
    ["(array([2.]), array([1., 3.]))", LAG, { name: "num", dt: 0 }],
  ]);
  refuses([
    ["(array([1., 2.]), array([ 1. , -0.5]))", /--name b .*--name num/],
    ["array([0., 1., ..., 2., 3.], shape=(2000,))", /left out entries/],
    ["b = np.array([2 ** 3 ** 2, 1])", /repeated powers need parentheses/],
    ["b = np.array([1, 2 3])", /expected a comma/],
    ["b = np.array([[1, 2], [3]])", /array\(...\) has no value/],
    ["import os\nb = [1] * 3", /use of \* has no value/],
    [`${NUMPY}F = A\nF[0, 0] = 1`, /may change A/],
    [`${NUMPY}A.fill(0)`, /may change A/],
    [`${NUMPY}if fast:\n    A = 2 * A`, /may change A/],
    [`${NUMPY}sys = control.ss(A, B, C, 0, dt=None)`, /has no dt/],
  ]);
});

test("Unicode's line separators end a line, except within a string of JSON", () => {
  const system = { name: "one\u2028two\u2029three", b: [1, 2] };
  expect(readSystem(JSON.stringify(system))).toEqual(system);
  expect(readSystem("b = [1 2] % taps\u2028a = [1 0.5]")).toMatchObject({ b: [1, 2], a: [1, 0.5] });
});
