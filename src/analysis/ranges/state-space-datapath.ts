import type { Realization } from "../../engine/response.js";
import { blocks, identity, zeros } from "../../linalg/matrix.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { type Datapath, layoutOf, linearPropagation } from "./datapath.js";
import { stateSpaceProgram } from "./program.js";

/** Each output and each new state is one sum of products, rounded once. */
export function stateSpaceDatapath({ A, B, C, D }: Realization, dt: number): Datapath {
  const [n, p, q] = [A.rows, D.rows, D.cols];
  const observed = { A, B, C: blocks([C], [identity(n)]), D: blocks([D], [zeros(n, q)]) };
  return {
    ...layoutOf(stateSpaceProgram({ A, B, C, D })),
    analyse: (request, withErrors) => {
      const errors = (): Pick<Realization, "B" | "D"> => ({
        B: blocks([B, zeros(n, p), identity(n)]),
        D: blocks([observed.D, blocks([identity(p)], [zeros(n, p)]), zeros(p + n, n)]),
      });
      return linearPropagation(modelOf(fromDoubles(withErrors ? { ...observed, ...errors() } : observed), dt), request);
    },
  };
}
