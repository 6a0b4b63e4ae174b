// Proves that no path through the cells drives an output above a level, or finds one that nearly does.
import { type Claims, extendProof } from "../../engine/robust.js";
import { at, block, type Matrix, range, rowVector, zeros } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import type { Graph } from "./cells.js";
import { refuteByCycle, type Varying } from "./family.js";
import { type Path, pointsOf, slowed } from "./refine.js";

/** Half-widths for the states. Unless the box is known to hold them, the proof shows that too, and with it stability. */
export interface StateBox {
  readonly widths: Float64Array;
  readonly proved: boolean;
}

/** The most numbers in the two tables of claims. */
const MAX_NUMBERS = 2e7;

function pathTo({ owners, vertices }: Graph, { family }: Varying, accepted: Matrix, last: Float64Array): Path {
  const chain = [last[1]];
  let parent = last[0];
  for (; parent >= 0; parent = at(accepted, parent, 0)) chain.push(at(accepted, parent, 1));
  const [row, { X, states }] = [-1 - parent, family];
  let weights = range(X.rows).map((i) => Number(i === row));
  let sum = 0;
  for (const vertex of chain.reverse()) {
    const next = range(X.cols).map((j) =>
      weights.reduce((total, x, i) => total + x * at(vertices, vertex, i * X.cols + j), 0),
    );
    sum = next.slice(states).reduce((total, x) => total + Math.abs(x), sum);
    weights = next.slice(0, states);
  }
  return { steps: chain.map((vertex) => owners[vertex]), row, sum };
}

/** The size of the proof, or a path. That is returned once its peak passes `alarm`, which is below `level` so that the proof need not be sharp. */
export async function proveLevel(
  system: Varying,
  graph: Graph,
  box: StateBox,
  levels: Record<"level" | "alarm", number>,
  job: Job,
): Promise<Path | { claims: number } | "exhausted"> {
  const { X, states } = system.family;
  const roots = Float64Array.from(range(X.rows), (i) =>
    i >= states ? 1 : box.proved ? 0 : levels.level / box.widths[i],
  );
  const switching = { ...graph, box: rowVector(box.widths), roots: rowVector(roots) };
  let claims: Claims = { accepted: zeros(0, states + 3), waiting: zeros(0, 3), refuted: zeros(0, 0) };
  for (;;) {
    claims = extendProof(switching, levels, claims, job.pause);
    const { accepted, waiting, refuted } = claims;
    if (refuted.rows > 0) return pathTo(graph, system, accepted, refuted.data);
    if (waiting.rows === 0) return { claims: accepted.rows };
    if (!box.proved) {
      const next = pathTo(graph, system, accepted, block(waiting, 0, 1, 1, 2).data);
      refuteByCycle(system, slowed(system, pointsOf(next)));
    }
    await job.breathe();
    if (job.expired || accepted.data.length + waiting.data.length > MAX_NUMBERS) return "exhausted";
  }
}
