import { describe, expect, test } from "vitest";
import { toRows } from "../../src/linalg/matrix.js";
import { centred, corners, frozen, parseUncertain, parseUncertainPlant } from "../../src/model/uncertain.js";
import { expectError, expectSameMatrix, expectSameNumbers } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

const scalar = { A: [[0.5]], B: [[1, 1]], C: [[1], [1]], dt: 1, parameters: [{ min: -0.1, max: 0.3 }] };

describe("the form of an LFT", () => {
  test("closes w0 = delta z0 through D00", () => {
    const D = [
      [2, 0],
      [0, 0],
    ];
    const lft = parseUncertain({ ...scalar, D });
    expect(frozen(lft, [0.25]).A.data[0]).toBe(1);
    expect(frozen(lft, [0.5])).toBeNull();
  });

  test("centring keeps the family of systems", () => {
    const parameters = [
      { min: 0.1, max: 0.3, repeat: 2 },
      { min: -0.4, max: -0.1 },
    ];
    const lft = parseUncertain({ ...discreteSystem(seeded(1), 3, 5, 4, 0.5), parameters });
    const [moved, given] = [frozen(centred(lft), [0.5, -1]), frozen(lft, [0.25, -0.4])];
    for (const name of "ABCD") expectSameMatrix(moved[name], given[name], 1e-14);
  });

  test("a range of one point has one corner", () => {
    const parameters = [
      { min: 1, max: 1, repeat: 1 },
      { min: 2, max: 3, repeat: 1 },
    ];
    expect(corners(parameters).map(String)).toEqual(["1,2", "1,3"]);
  });

  test.each([
    [undefined, /parameters must be a list/],
    [[3], /parameters\[0\] must be \{ min, max \}/],
    [[{ min: 0 }], /parameters\[0\].max/],
    [[{ min: 1, max: 0 }], /above its max/],
    [[{ min: 0, max: 1, repeat: 0 }], /repeat/],
    [[{ min: 0, max: 1, repeat: 2 }], /first 2 inputs/],
    [[{ min: 0, max: 1, A: [[1, 2]] }], /parameters\[0\].A is 1 by 2, but A is 1 by 1/],
    [[{ min: 0, max: 1, A: [[1]], repeat: 1 }], /repeat belongs to an LFT/],
    [[{ min: 0, max: 1, A: [[1]] }, ...scalar.parameters], /parameters\[1\] has none/],
  ])("refuses the parameters %j", (parameters, message) => {
    expectError(() => parseUncertain({ ...scalar, parameters }), "invalid-input", message);
  });

  test("a plant's partition leaves room for the parameters", () => {
    const plant = { ...discreteSystem(seeded(2), 2, 3, 3, 0.5), parameters: scalar.parameters, nmeas: 1, ncon: 1 };
    expect(parseUncertainPlant(plant)).toMatchObject({ nmeas: 1, ncon: 1 });
    expectError(() => parseUncertainPlant({ ...plant, ncon: 2 }), "invalid-input", /ncon.* from 1 to 1/);
    expectError(() => parseUncertainPlant({ ...scalar, nmeas: 1, ncon: 1 }), "invalid-input", /cannot be met/);
  });
});

test("affine dependence repeats each parameter as often as its rank, in any units", () => {
  const random = seeded(3);
  const nominal = discreteSystem(random, 3, 2, 2, 0.5);
  const [[u], [v]] = [random.rows(1, 3), random.rows(1, 3)];
  const parameters = [
    { min: 0, max: 1, A: u.map((x) => v.map((y) => x * y)) },
    { min: 0, max: 1, B: random.rows(3, 2), C: random.rows(2, 3).map((row) => row.map((x) => 1e-20 * x)) },
    { min: 0, max: 1, D: nominal.D.map((row) => row.map(() => 0)) },
  ];
  const lft = parseUncertain({ ...nominal, parameters });
  expect(lft.parameters.map(({ repeat }) => repeat)).toEqual([1, 4, 1]);
  const values = [0.3, 1e20, 5];
  for (const name of "ABCD") {
    const sum = nominal[name].map((row, i) =>
      row.map((x, j) => parameters.reduce((total, own, k) => total + values[k] * (own[name]?.[i][j] ?? 0), x)),
    );
    expectSameNumbers(toRows(frozen(lft, values)[name]), sum, 1e-14);
  }
});
