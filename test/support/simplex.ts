import { withSimplex } from "../../src/solvers/lp.js";

/** An optimal vertex, or null if there is none. */
export function solveLinearProgram(program, job) {
  return withSimplex(program, job, async (simplex) =>
    (await simplex.solve()) === "optimal" ? simplex.solution() : null,
  );
}
