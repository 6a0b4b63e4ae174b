import { expect, test } from "vitest";
import { Affine } from "../../src/solvers/affine.js";
import { LinearModel } from "../../src/solvers/builder.js";
import { expectError, expectRejection, expectSameNumbers } from "../support/expect.js";
import { seeded } from "../support/random.js";

test("a model is extended and solved again through every status", async () => {
  const lp = new LinearModel();
  const [x, y] = lp.vector("x", 2);
  const demand = lp.atLeast(x.plus(y, 2), 4);
  const size = lp.norm1([x, y]);
  const cap = lp.atMost(lp.abs(y), 1);
  const best = await lp.minimize(size);
  expect([best.objective, ...best.value([x, y]), best.dual(demand), best.dual(cap)]).toEqual([3, 2, 1, 1, -1]);
  expect((await lp.maximize(size.times(-1))).dual(demand)).toBe(-1);

  const endless = await lp.maximize(x);
  expect([endless.status, ...endless.direction([x, y]).map(Math.sign)]).toEqual(["unbounded", 1, 0]);
  expectError(() => endless.objective, "inconclusive", /without end/);

  const wall = lp.atMost(x, 1);
  const none = await lp.minimize(0);
  const weights = [demand, cap, wall].map((constraint) => none.conflict(constraint));
  expect(weights.map((weight) => weight / weights[0])).toEqual([1, -2, -1]);
  expectError(() => none.value(x), "infeasible", /No point/);
  expectError(() => best.dual(wall), "invalid-input", /when it was solved/);
});

test("a norm that has room reads as its value, and a model without variables is judged", async () => {
  const lp = new LinearModel();
  const x = lp.variable("x", { min: -3, max: -3 });
  const peak = lp.max([lp.abs(x), 1]);
  lp.atMost(peak, 100);
  expect((await lp.minimize(x)).value(peak)).toBe(3);
  const empty = new LinearModel();
  expect((await empty.minimize(3)).objective).toBe(3);
  empty.atMost(1, 0);
  expect((await empty.minimize(3)).status).toBe("infeasible");
});

/** Sums of absolute residuals in blocks, under limits. An idle equation keeps the interior-point method out. */
async function fit(seed, { blocks, decades, simplex }) {
  const random = seeded(seed);
  const unit = () => 10 ** (decades * (2 * random.uniform() - 1));
  const lp = new LinearModel();
  const shared = lp.variable("shared", { min: 0.5 });
  const columns = Array.from({ length: blocks }, () => {
    const q = lp.vector("q", 3).map((entry) => entry.times(unit()));
    const scale = unit();
    lp.atMost(q[0].times(scale), 0.01 * scale);
    return random.rows(16, 5).map((row) => Affine.dot(row, [...q, shared, 1]));
  });
  const rows = columns[0].map((_, i) => lp.norm1(columns.map((column) => column[i])));
  const budget = lp.atMost(rows[0], 0.3 * blocks);
  if (simplex) lp.equal(lp.variable("idle"), 0);
  const result = await lp.minimize(lp.max(rows).plus(rows[1], 0.1));
  return { isVertex: result.isVertex, figures: [result.objective, result.dual(budget)] };
}

test.each([2, 20])(
  "with %i blocks, neither the units nor the method change the optimum or its duals",
  async (blocks) => {
    for (let seed = 1; seed <= 4; seed++) {
      const plain = await fit(seed, { blocks, decades: 0, simplex: true });
      for (const decades of [0, 9]) {
        const { isVertex, figures } = await fit(seed, { blocks, decades });
        expect([plain.isVertex, isVertex]).toEqual([true, blocks === 2]);
        expectSameNumbers(figures[0], plain.figures[0], 1e-7);
        expectSameNumbers(figures, plain.figures, 1e-5);
      }
    }
  },
);

test("a long decaying response in odd units is matched", async () => {
  const lp = new LinearModel();
  const response = Array.from({ length: 150 }, (_, k) => 1e-7 * 0.5 ** k * (k === 0 ? 1 : -3));
  const error = Affine.add([1e5], Affine.convolve(response, lp.vector("q", 150)).slice(0, 299));
  // The response has its zero at 1/2, where the error has to keep its value.
  expectSameNumbers((await lp.minimize(lp.norm1(error))).objective, 1e5, 1e-8);
});

test("a large program without an optimum is told apart, and one out of time is stopped", async () => {
  const lp = new LinearModel();
  const x = lp.vector("x", 20);
  const size = lp.norm1(
    seeded(1)
      .rows(300, 21)
      .map((row) => Affine.dot(row, [...x, 1])),
  );
  expect((await lp.minimize(size, { timeLimit: 1e-9 })).status).toBe("stopped");
  expect((await lp.maximize(x[0])).status).toBe("unbounded");
  lp.atMost(size, 1);
  expect((await lp.minimize(size)).status).toBe("infeasible");
});

test("bad input is named", async () => {
  const lp = new LinearModel();
  const [x, y] = lp.vector("x", 2);
  const stranger = new LinearModel().variable("z");
  for (const [action, message] of [
    [() => lp.atLeast(lp.abs(x), 1), /abs is not convex/],
    [() => lp.equal(lp.max([x, y]), 1), /max is not convex/],
    [() => lp.abs(lp.abs(x).minus(1)), /not convex/],
    [() => x.times(y), /not linear/],
    [() => x.plus(stranger), /two linear models/],
    [() => lp.atMost(stranger, 1), /another linear model/],
    [() => lp.atMost(x, Number.NaN), /right side must be a finite number/],
    [() => lp.atMost(x.times(1e300).times(1e300), 1), /coefficient of x overflows/],
    [() => lp.norm1([x, "1"]), /terms\[1\]/],
    [() => lp.max([]), /at least one/],
    [() => lp.vector("q", -1), /length of q/],
    [() => lp.variable("q", { min: 1, max: 0 }), /reversed/],
    [() => lp.variable("q", { lower: 1 }), /Unknown option/],
    [() => Affine.product([[1, 2]], [[x, y]]), /1 by 2 matrix cannot multiply/],
    [() => Affine.addMatrices([[x]], [[1], [2, 3]]), /Y\[1\] has 2 terms/],
    [() => Affine.dot([1], [x, y]), /1 term/],
  ]) {
    expectError(action, "invalid-input", message);
  }
  await expectRejection(lp.maximize(lp.abs(x)), "invalid-input", /not convex/);
  await expectRejection(lp.minimize(x, { signal: AbortSignal.abort() }), "aborted", /aborted/);
});
