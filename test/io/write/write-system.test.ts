import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { impulseResponse } from "../../../src/index.js";
import { readSystem, writeSystem } from "../../../src/io/index.js";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { PEERS } from "../../support/models.js";
import { discreteSystem, seeded } from "../../support/random.js";
import { inFolder } from "./compiled.js";

const random = seeded(42);
const pair = [
  { re: 0.1, im: 1 / 3 },
  { re: 0.1, im: -1 / 3 },
];
const AWKWARD = [Number.MIN_VALUE, -1e300, 1e21, 123456789012345680000, 0.1 + 0.2, -1e-7, 0];
/** Each in the form in which it is written, with every field. */
const SYSTEMS = {
  plant: { ...discreteSystem(random, 3, 2, 4, 0.9), dt: 0.1, nmeas: 1, ncon: 2 },
  wide: discreteSystem(random, 12, 1, 1, 0.9),
  gain: { A: [], B: [], C: [[]], D: [AWKWARD], dt: 1 },
  continuous: { A: [[-1]], B: [[1]], C: [[2]], D: [[0]], dt: 0 },
  ratio: { num: [1, 0.1], den: [3, 1, 0.2], dt: 1 / 3 },
  matrix: {
    num: [
      [[1], [2, 1]],
      [[0], [3]],
    ],
    den: [
      [
        [1, -0.5],
        [1, 0.1],
      ],
      [[1], [1, 0.2, 0.1]],
    ],
    dt: 1,
  },
  fir: { b: random.rows(1, 30)[0], a: [1], dt: 1 },
  lag: { b: [1], a: [2, -1, 0.1], dt: 2 },
  section: { sos: [[1, 2, 1, 1, -0.5, 0.1]], dt: 1 },
  sections: {
    sos: [
      [1, 2, 1, 1, -0.5, 0.1],
      [0, 0.3, 0, 2, 0.4, 0],
    ],
    dt: 1,
  },
  roots: { zeros: [{ re: -1, im: 0 }], poles: pair, gain: 0.7, dt: 1 },
  poles: { zeros: [], poles: [{ re: 0.5, im: 0 }], gain: 2, dt: 1 },
};
const filesIn = (format, comment) =>
  Object.fromEntries(
    Object.entries(SYSTEMS).map(([name, system]) => [`${name}.${format}`, writeSystem(system, { format, comment })]),
  );

describe("JSON", () => {
  test.each(Object.entries(SYSTEMS))("holds %s exactly", (_, system) => {
    expect(JSON.parse(writeSystem(system))).toEqual({ format: "peakgain", version: 1, ...system });
  });

  test("fills in what was left out, takes typed arrays, and drops stray fields", () => {
    const written = (system) => JSON.parse(writeSystem(system));
    expect(written({ b: Float64Array.of(1, 2), format: "other", note: 1 })).toEqual({
      format: "peakgain",
      version: 1,
      b: [1, 2],
      a: [1],
      dt: 1,
    });
    expect(written({ A: [[1]], B: [[1, 2]], C: [[1]], dt: 0 }).D).toEqual([[0, 0]]);
    expect(written({ num: [[[1], [2]]], den: [1, 3], dt: 0 }).den).toEqual([
      [
        [1, 3],
        [1, 3],
      ],
    ]);
  });
});

test.each(["json", "mat", "m"])("a .%s file reads back exactly", (format) => {
  for (const system of Object.values(SYSTEMS)) {
    expect(writeSystem(readSystem(writeSystem(system, { format })))).toBe(writeSystem(system));
  }
});

test("a MATLAB script", () => {
  const lines = (system) =>
    writeSystem(system, { format: "m" })
      .split("\n")
      .filter((line) => !/^%|^$/.test(line));
  expect(
    lines({
      A: [
        [1, -2],
        [0, 1e-9],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      C: [[1, 0]],
      dt: 0.5,
      nmeas: 0,
      ncon: 1,
    }).join("|"),
  ).toBe(
    "A = [|  1 -2|  0 1e-9|];|B = [|  1 0|  0 1|];|C = [1 0];|D = [0 0];|Ts = 0.5;|nmeas = 0;|ncon = 1;|sys = ss(A, B, C, D, Ts);",
  );
  expect(
    lines({
      zeros: [],
      poles: [
        { re: 1, im: 2 },
        { re: 1, im: -2 },
      ],
      gain: 3,
      dt: 0,
    }).join("|"),
  ).toBe("z = [];|p = [|  1+2i|  1-2i|];|k = 3;|Ts = 0;|sys = zpk(z, p, k, Ts);");
});

const HOSTILE = "coding: utf-7\nraise SystemExit(9)\r%{\u2028quit\u0085\f+AAo-raise SystemExit(9)\0";

test.each(["m", "py"])("any comment stays a comment in a .%s file", (format) => {
  const code = (comment) =>
    writeSystem(SYSTEMS.lag, { format, comment })
      .split(/[\n\r\u2028\u0085\f]/)
      .filter((line) => !/^[%#]( |$)/.test(line));
  expect(code(HOSTILE)).toEqual(code(""));
  expect(writeSystem(SYSTEMS.lag, { format, comment: HOSTILE })).toMatch(/^[%#] coding: utf-7 raise/m);
});

const python = [`${PEERS}/bin/python`, "python3"].find(
  (command) =>
    spawnSync(command, ["-c", "from importlib.util import find_spec; assert find_spec('control')"]).status === 0,
);

const READ = `
import json, runpy, sys, numpy as np, scipy.io, scipy.signal, control
def plain(x):
    if isinstance(x, list) or np.asarray(x).dtype == object: return [plain(item) for item in x]
    x = np.asarray(x)
    return (np.stack([x.real, x.imag], -1) if np.iscomplexobj(x) else x).tolist()
def markov(G):
    if isinstance(G, control.StateSpace):
        return [G.D.tolist()] + [(G.C @ np.linalg.matrix_power(G.A, k) @ G.B).tolist() for k in range(7)]
    terms = lambda b, a: scipy.signal.lfilter(np.pad(b, (len(a) - len(b), 0)), a, np.eye(8)[0])
    return np.moveaxis([[terms(b, a) for b, a in zip(*row)] for row in zip(G.num, G.den)], -1, 0).tolist()
found = {}
for name in sys.argv[1:]:
    module = runpy.run_path(name + ".py")
    found[name] = {
        "mat": {key: plain(x) for key, x in scipy.io.loadmat(name + ".mat").items() if key[0] != "_"},
        "py": {key: plain(x) for key, x in module.items() if key[0] != "_" and key not in ("sys", "np", "control")},
        "dt": module["sys"].dt,
        "markov": markov(module["sys"]),
    }
print(json.dumps(found))
`;

test.skipIf(!python)(
  "scipy loads the MAT files, and python-control runs the modules",
  () => {
    const files = { ...filesIn("mat"), ...filesIn("py", HOSTILE) };
    const { stdout, stderr } = inFolder(files, (cwd) =>
      spawnSync(python, ["-c", READ, ...Object.keys(SYSTEMS)], { cwd, encoding: "utf8" }),
    );
    expect(stderr).toBe("");
    const found = JSON.parse(stdout);
    const numbers = (variables) =>
      Object.fromEntries(Object.entries(variables).map(([name, x]) => [name, [x].flat(4)]));
    const roots = (list) => list.map(({ re, im }) => (im === 0 ? re : [re, im]));
    for (const [name, system] of Object.entries(SYSTEMS)) {
      const { dt, zeros, poles, gain, ...rest } = system;
      const variables = poles ? { z: roots(zeros), p: roots(poles), k: gain } : rest;
      expect(numbers(found[name].mat)).toEqual(numbers({ ...variables, Ts: dt }));
      const padded = (p) => Array.from({ length: Math.max(system.b.length, system.a.length) }, (_, k) => p[k] ?? 0);
      const inPython = system.b ? { b: padded(system.b), a: padded(system.a) } : variables;
      expect(numbers(found[name].py)).toMatchObject(numbers({ ...inPython, dt }));
      expect(found[name].dt).toBe(dt);
      expectSameNumbers(found[name].markov, impulseResponse({ ...system, dt: 1 }, { samples: 8 }), 1e-13);
    }
    expect([found.plant.mat.B, found.gain.mat.C]).toEqual([SYSTEMS.plant.B, [[]]]);
    expect(found.matrix.mat.num).toEqual([
      [[[1]], [[2, 1]]],
      [[[0]], [[3]]],
    ]);
  },
  60_000,
);

test("refusals", () => {
  expectError(() => writeSystem({ b: [Number.NaN] }), "invalid-input", /b\[0\]/);
  expectError(() => writeSystem({ b: [1], nmeas: "1; quit" }, { format: "m" }), "invalid-input", /nmeas/);
  expectError(() => writeSystem({ b: [1] }, { format: "c" }), "invalid-input", /"json", "mat", "m", "py"/);
  expectError(() => writeSystem({ b: [1] }, { comment: 1 }), "invalid-input", /comment must be text/);
});
