import { describe, expect, test } from "vitest";
import { closeLoop, discretize, impulseResponse, poles, simulate, toStateSpace } from "../../src/index.js";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

function difference(b, a, samples) {
  const h = [];
  for (let k = 0; k < samples; k++)
    h.push(((b[k] ?? 0) - a.slice(1).reduce((sum, x, l) => sum + x * (h[k - 1 - l] ?? 0), 0)) / a[0]);
  return h;
}

describe("toStateSpace", () => {
  // 3 (z - 1)(z^2 + 1/4) / ((z - 1/2)(z + 1/4)(z^2 - z + 1/2))
  const num = [3, -3, 0.75, -0.75];
  const den = [1, -1.25, 0.625, 0, -0.0625];
  test.each([
    ["num and den", { num: [0, 0, ...num], den, dt: 1 }],
    ["b and a", { b: [0, ...num].map((x) => 3 * x), a: den.map((x) => 3 * x) }],
    [
      "sections",
      {
        sos: [
          [0, 6, -6, 2, -0.5, -0.25],
          [1, 0, 0.25, 1, -1, 0.5],
        ],
      },
    ],
    [
      "roots",
      {
        zeros: [{ re: 0, im: -0.5 }, 1, { re: 0, im: 0.5 }],
        poles: [0.5, { re: 0.5, im: 0.5 }, -0.25, { re: 0.5, im: -0.5 }],
        gain: 3,
        dt: 1,
      },
    ],
  ])("%s", (_, system) => {
    const result = toStateSpace(system);
    expect([result.A.length, result.dt]).toEqual([4, 1]);
    expectSameNumbers(impulseResponse(result, { samples: 30 }), difference([0, ...num], den, 30), 1e-15);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("complex zeros over real poles", () => {
    const system = {
      zeros: [
        { re: 0, im: 1 },
        { re: 0, im: -1 },
      ],
      poles: [0.5, 0.25],
      gain: 1,
      dt: 1,
    };
    expectSameNumbers(impulseResponse(system, { samples: 9 }), difference([1, 0, 1], [1, -0.75, 0.125], 9), 1e-15);
  });

  test("a transfer matrix, whose rows share their denominators", () => {
    const system = {
      num: [
        [[1], [2, 0]],
        [[0], [3]],
      ],
      den: [
        [
          [1, -0.5],
          [1, -0.5],
        ],
        [[1], [1, 0.25]],
      ],
      dt: 0.1,
    };
    const expected = [
      [
        [0, 2],
        [0, 0],
      ],
      [
        [1, 1],
        [0, 3],
      ],
      [
        [0.5, 0.5],
        [0, -0.75],
      ],
    ];
    expect(toStateSpace(system).A).toHaveLength(2);
    expect(impulseResponse(toStateSpace(system), { samples: 3 })).toEqual(expected);
    expect(impulseResponse(system, { samples: 3 })).toEqual(expected);
  });

  test("no states, and no D", () => {
    expect(toStateSpace({ A: [], B: [], C: [], D: [[1, 2]], dt: 0 })).toEqual({
      A: [],
      B: [],
      C: [[]],
      D: [[1, 2]],
      dt: 0,
    });
    expect(toStateSpace({ A: [[1]], B: [[1, 1]], C: [[1]], dt: 0 }).D).toEqual([[0, 0]]);
  });
});

test("poles come least stable first, in exact pairs, and exactly for a triangular A", () => {
  expect(
    poles({
      A: [
        [-1e-10, 0],
        [1e8, -3],
      ],
      B: [[1], [1]],
      C: [[1, 1]],
      dt: 0,
    }),
  ).toEqual([
    { re: -1e-10, im: 0 },
    { re: -3, im: 0 },
  ]);
  const found = poles({ b: [1], a: [1, -0.9, 0.25, -0.225] });
  expectSameNumbers(
    found.map(({ re, im }) => [re, im]),
    [
      [0.9, 0],
      [0, 0.5],
      [0, -0.5],
    ],
    1e-14,
  );
  expect(found[1]).toEqual({ re: found[2].re, im: -found[2].im });
  expect(poles({ b: new Array(5000).fill(1), a: [1, -0.5] })).toHaveLength(4999);
});

describe("discretize", () => {
  const lag = { num: [2], den: [1, 2], dt: 0 };
  const pole = Math.exp(-0.2);
  test.each([
    ["zoh", [0, 1 - pole], [1, -pole]],
    ["tustin", [0.1, 0.1], [1.1, -0.9]],
    ["euler", [0, 0.2], [1, -0.8]],
  ])("%s", (method, b, a) => {
    expectSameNumbers(impulseResponse(discretize(lag, 0.1, { method }), { samples: 9 }), difference(b, a, 9), 1e-15);
  });

  test.each([1e-9, 1e-3, 0.1, 0.4, 2, 30])("the pole of a lag at a sample time of %f", (dt) => {
    const { A, B } = discretize(lag, dt);
    expectSameNumbers(A, Math.exp(-2 * dt), 1e-13);
    expectSameNumbers(B, -Math.expm1(-2 * dt), 1e-14);
  });

  test("a double integrator, as a plant", () => {
    const plant = {
      A: [
        [0, 1],
        [0, 0],
      ],
      B: [
        [0, 0],
        [1, 1e9],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    expect(discretize(plant, 0.5)).toEqual({
      ...plant,
      A: [
        [1, 0.5],
        [0, 1],
      ],
      B: [
        [0.125, 0.125e9],
        [0.5, 0.5e9],
      ],
      D: [
        [0, 0],
        [0, 0],
      ],
      dt: 0.5,
    });
  });

  test("refusals", () => {
    expectError(() => discretize({ b: [1] }, 0.1), "invalid-input", /discrete already/);
    expectError(() => discretize(lag, 0), "invalid-input", /sample time/);
    expectError(() => discretize(lag, 1, { method: "foh" }), "invalid-input", /method must be one of/);
    expectError(() => discretize({ ...lag, den: [1, -2] }, 1, { method: "tustin" }), "invalid-input", /pole at 2/);
    expectError(() => discretize({ ...lag, den: [1, -2] }, 1000), "too-large", /overflows/);
  });
});

describe("closeLoop", () => {
  const random = seeded(5);
  const plant = { ...discreteSystem(random, 3, 4, 3, 0.8), nmeas: 2, ncon: 1 };

  test("its signals satisfy both the plant and the controller, with D22", () => {
    const controller = discreteSystem(random, 2, 1, 2, 0.5);
    // An extra output reads the control.
    const tapped = { ...plant, C: [[0, 0, 0], ...plant.C], D: [[0, 0, 1], ...plant.D] };
    const w = random.rows(8, 2);
    const closed = simulate(closeLoop(tapped, controller), w);
    const open = simulate(
      plant,
      w.map((row, k) => [...row, closed[k][0]]),
    );
    expectSameNumbers(
      closed.map((row) => row.slice(1)),
      open.map((row) => row.slice(0, 2)),
      1e-12,
    );
    expectSameNumbers(
      closed.map(([u]) => u),
      simulate(
        controller,
        open.map((row) => row.slice(2)),
      ),
      1e-12,
    );
  });

  test("refusals", () => {
    const K = discreteSystem(random, 1, 1, 2, 0.5);
    expectError(
      () => closeLoop(plant, { b: [1] }),
      "invalid-input",
      /1 input and 1 output, but the plant has nmeas = 2/,
    );
    expectError(() => closeLoop(plant, { ...K, dt: 2 }), "invalid-input", /controller.dt is 2/);
    expectError(() => closeLoop(plant, { ...K, B: [] }), "invalid-input", /controller.B has 0 rows/);
    expectError(() => closeLoop({ ...plant, nmeas: 4 }, K), "invalid-input", /nmeas.* from 1 to 3, but it is 4/);
    expectError(() => closeLoop({ ...plant, ncon: undefined }, K), "invalid-input", /ncon.* missing/);
    expectError(
      () =>
        closeLoop(
          {
            D: [
              [0, 1],
              [1, 0.5],
            ],
            dt: 1,
            nmeas: 1,
            ncon: 1,
          },
          { b: [2] },
        ),
      "invalid-input",
      /not well posed/,
    );
  });
});

describe("responses", () => {
  const lag = {
    A: [[-1]],
    B: [[1, 2]],
    C: [[1], [3]],
    D: [
      [0, 0],
      [5, 0],
    ],
    dt: 0,
  };

  test("a continuous impulse response is [time][output][input]", () => {
    const times = [0, 0.5, 0.5, 7];
    const expected = times.map((t) =>
      [
        [1, 2],
        [3, 6],
      ].map((row) => row.map((x) => x * Math.exp(-t))),
    );
    expectSameNumbers(impulseResponse(lag, { times }), expected, 1e-15);
  });

  test("a held input", () => {
    const x = [0, 1 - Math.exp(-1), (1 - Math.exp(-1)) * Math.exp(-2) - 2 * (1 - Math.exp(-2))];
    const y = simulate(
      lag,
      [
        [1, 0],
        [0, -1],
        [2, 0],
      ],
      { times: [4, 5, 7] },
    );
    expectSameNumbers(
      y,
      [
        [0, 5],
        [x[1], 3 * x[1]],
        [x[2], 3 * x[2] + 10],
      ],
      1e-15,
    );
  });

  test("a long numerator needs no state matrix", () => {
    const b = seeded(6).rows(1, 3000)[0];
    const impulse = [1, ...new Array(3999).fill(0)];
    expectSameNumbers(simulate({ b, a: [2, -1] }, impulse), difference(b, [2, -1], 4000), 1e-15);
    expectSameNumbers(impulseResponse({ b, a: [2, -1] }, { samples: 4000 }), difference(b, [2, -1], 4000), 1e-15);
  });

  test("refusals", () => {
    expectError(() => impulseResponse(lag, { samples: 3 }), "invalid-input", /takes the option times/);
    expectError(() => impulseResponse({ b: [1] }, {}), "invalid-input", /takes the option samples/);
    expectError(() => impulseResponse(lag, { times: [1, 0] }), "invalid-input", /times\[1\] is 0, which is before/);
    expectError(() => impulseResponse({ b: [1] }, { samples: 1e9 }), "too-large", /limit/);
    expectError(() => impulseResponse({ b: [1], a: [1, -10] }, { samples: 400 }), "too-large", /overflows/);
    expectError(() => simulate(lag, [[1]], { times: [0] }), "invalid-input", /1 number, but the system has 2 inputs/);
    expectError(() => simulate(lag, [[1, 1]]), "invalid-input", /needs the option times/);
    expectError(() => simulate(lag, [[1, 1]], { times: [0, 1] }), "invalid-input", /2 numbers, but input has 1 row/);
  });
});
