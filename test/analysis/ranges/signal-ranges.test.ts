import { expect, test } from "vitest";
import { impulseResponse, signalRanges } from "../../../src/index.js";
import filters from "../../fixtures/filters.json";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";

const volts = { min: 0, max: 5 };

function rangeOf(response, { min, max }) {
  const total = (pick) => response.reduce((sum, h) => sum + pick(h * min, h * max), 0);
  return { min: total(Math.min), max: total(Math.max) };
}

function expectRanges(actual, expected) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach(({ min, max }, k) => {
    expectSameNumbers([actual[k].min, actual[k].max], [min, max], 2e-9);
    expect(actual[k].min).toBeLessThanOrEqual(min + 1e-12 * (max - min));
    expect(actual[k].max).toBeGreaterThanOrEqual(max - 1e-12 * (max - min));
  });
}

/** The impulse responses of the states of each structure, and of each section's output, from difference equations. */
function traces(sections, structure, samples) {
  const filter = (b, a, x) => {
    const y = [];
    for (let k = 0; k < samples; k++)
      y.push(
        b.reduce((s, c, l) => s + c * (x[k - l] ?? 0), 0) - a.reduce((s, c, l) => (l ? s + c * (y[k - l] ?? 0) : s), 0),
      );
    return y;
  };
  let x = [1];
  const joints = [];
  const states = sections.flatMap(({ b, a }) => {
    const [u, y] = [x, filter(b, a, x)];
    joints.push(y);
    x = y;
    const delays = (length, signal) => new Array(length - 1).fill(signal);
    const longest = Math.max(b.length, a.length);
    if (structure === "df1") return [...delays(b.length, u), ...delays(a.length, y)];
    if (structure === "df2") return delays(longest, filter([1], a, u));
    return delays(longest, null).map((_, i) => {
      const back = filter(a.slice(i + 1), [1], y);
      return filter(b.slice(i + 1), [1], u).map((value, k) => value - back[k]);
    });
  });
  return { states, joints };
}

test.each(["df1", "df2", "df2t", undefined])("the signals of filters in the structure %s", (structure) => {
  const sos = filters.elliptic6;
  const fir = { b: seeded(13).rows(1, 70)[0], a: [1] };
  const direct = { b: [0.2, -0.1], a: [1, -0.9, 0.5, -0.1] };
  for (const [system, sections] of [
    [{ sos }, sos.map((row) => ({ b: row.slice(0, 3), a: row.slice(3) }))],
    [direct, [direct]],
    [{ b: direct.b.map((x) => -3 * x), a: direct.a.map((x) => -3 * x) }, [direct]],
    [{ num: [...direct.b, 0, 0], den: direct.a, dt: 1 }, [direct]],
    [fir, [fir]],
  ]) {
    const { states, joints } = traces(sections, structure ?? "df2t", 3000);
    const ranges = signalRanges(system, { inputRange: volts, structure });
    expect(ranges.converged).toBe(true);
    expectRanges(
      ranges.states,
      states.map((h) => rangeOf(h, volts)),
    );
    expectRanges(
      [...ranges.sections, ...ranges.outputs],
      joints.map((h) => rangeOf(h, volts)),
    );
  }
});

test("a long numerator over a denominator: exact but for the few states that the output feeds", () => {
  const filter = { b: seeded(14).rows(1, 80)[0], a: [1, -0.8, 0.4] };
  for (const structure of ["df1", "df2", "df2t"]) {
    const expected = traces([filter], structure, 600).states.map((h) => rangeOf(h, volts));
    const { states, converged } = signalRanges(filter, { inputRange: volts, structure });
    const loose = structure === "df2t" ? 2 : 0;
    expect(converged).toBe(loose === 0);
    expectRanges(states.slice(loose), expected.slice(loose));
    expect(states.slice(0, loose).every(({ min, max }, k) => min <= expected[k].min && max >= expected[k].max)).toBe(
      true,
    );
  }
});

test("100,000 taps", () => {
  const { outputs, states } = signalRanges(
    { b: Array.from({ length: 100_000 }, (_, k) => (k % 4 ? 1 : -1)) },
    { inputRange: volts },
  );
  expectRanges(
    [outputs[0], states[0], states.at(-1)],
    [{ min: -125_000, max: 375_000 }, { min: -124_995, max: 375_000 }, volts],
  );
});

test("a state-space system with a range for each input", () => {
  const system = discreteSystem(seeded(15), 3, 2, 2, 0.9);
  const inputRange = [volts, { min: -3, max: 1 }];
  const observed = {
    ...system,
    C: [...system.C, [1, 0, 0], [0, 1, 0], [0, 0, 1]],
    D: [...system.D, [0, 0], [0, 0], [0, 0]],
  };
  const response = impulseResponse(observed, { samples: 500 });
  const expected = observed.C.map((_, i) => {
    const [first, second] = inputRange.map((range, j) =>
      rangeOf(
        response.map((sample) => sample[i][j]),
        range,
      ),
    );
    return { min: first.min + second.min, max: first.max + second.max };
  });
  const { outputs, states } = signalRanges(system, { inputRange });
  expectRanges([...outputs, ...states], expected);
});

test("in continuous time the overshoot and the undershoot count separately", () => {
  const ratio = Math.exp((-Math.PI * 0.3) / Math.sqrt(0.91));
  const { outputs } = signalRanges({ num: [1], den: [1, 0.6, 1], dt: 0 }, { inputRange: volts });
  expectRanges(outputs, [{ min: (-5 * ratio) / (1 - ratio), max: 5 / (1 - ratio) }]);
});

test("a range that excludes zero includes the start from rest", () => {
  expectRanges(signalRanges({ b: [1, -1] }, { inputRange: { min: 4, max: 20 } }).outputs, [{ min: -20, max: 20 }]);
});

test("refusals", () => {
  const filter = { b: [1], a: [1, 0.5] };
  expectError(() => signalRanges(filter, { inputRange: { min: 1, max: 0 } }), "invalid-input", /inputRange.min is 1/);
  expectError(
    () => signalRanges(filter, { inputRange: [volts, volts] }),
    "invalid-input",
    /2 ranges, but the system has 1 input/,
  );
  expectError(
    () => signalRanges(filter, { inputRange: [0] }),
    "invalid-input",
    /inputRange\[0\] must be \{ min, max \}/,
  );
  expectError(() => signalRanges({ D: [[1]], dt: 1 }, { structure: "df1" }), "invalid-input", /for a digital filter/);
  expectError(() => signalRanges({ b: [1], a: [1, 2] }), "unstable", /-2/);
});
