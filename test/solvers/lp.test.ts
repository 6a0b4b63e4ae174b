import { expect, test } from "vitest";
import { Job } from "../../src/solvers/job.js";
import { withSimplex } from "../../src/solvers/lp.js";

const vector = (...values) => Float64Array.from(values);

/** Minimise -x - y over x, y >= 0 with x + 2 y <= 4. */
const triangle = () => ({
  cost: vector(-1, -1),
  lower: vector(0, 0),
  upper: vector(Infinity, Infinity),
  rowLower: vector(-Infinity),
  rowUpper: vector(4),
  matrix: { starts: Int32Array.of(0, 1, 2), indices: Int32Array.of(0, 0), values: vector(1, 2) },
});

test("one program is changed and solved again through every status", () =>
  withSimplex(triangle(), new Job({}), async (simplex) => {
    expect(await simplex.solve()).toBe("optimal");
    expect([simplex.objective(), ...simplex.solution().multipliers]).toEqual([-4, -1]);
    simplex.setCost(vector(0, -1));
    await simplex.solve();
    expect(simplex.objective()).toBe(-2);
    simplex.setBounds(1, [0], [1]);
    await simplex.solve();
    expect(simplex.objective()).toBe(-1);

    const row = simplex.addRow([1, 0], 5, Infinity);
    expect(await simplex.solve()).toBe("infeasible");
    expect([...simplex.dualRay()].map(Math.sign)).toEqual([-1, 1]);

    simplex.setRowBounds(0, [-Infinity], [Infinity]);
    simplex.setCost(vector(-1, 0));
    expect(await simplex.solve()).toBe("unbounded");
    expect(simplex.primalRay()[0]).toBeGreaterThan(0);

    simplex.addRows(
      { starts: Int32Array.of(0, 1), indices: Int32Array.of(0), values: vector(1) },
      vector(0),
      vector(7),
    );
    expect(await simplex.solve()).toBe("optimal");
    expect([row, simplex.rows, simplex.objective()]).toEqual([1, 3, -7]);
  }));

test("data that HiGHS refuses is a failure of ours", async () => {
  const program = triangle();
  program.matrix.values[0] = 1e200;
  await expect(withSimplex(program, new Job({}), (simplex) => simplex.solve())).rejects.toMatchObject({
    code: "solver-failed",
  });
});
