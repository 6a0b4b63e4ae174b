// A descent on the slowest pole tends to stall where several poles meet. The method of centres keeps away from there: it
// lowers the energy of the states under a discount that makes the loop stable, and then lowers the discount.
import type { OpenLoop } from "../../engine/gradients.js";
import { add, blocks, identity, scaled, zeros } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type Candidate, descend, NEARLY } from "./descent.js";
import { measure, type Point, type Problem } from "./measure.js";

const ROUNDS = 25;
const EFFORT = { tolerance: 1e-3, steps: 15, radius: 0.5 };
/** The share of the room between the growth and the discount that a round keeps. */
const KEPT = 0.35;

/** The loop with `discount` taken from the growth of each mode. */
function discounted(loop: OpenLoop, discount: number): OpenLoop {
  if (!loop.discrete) return { ...loop, direct: add(loop.direct, identity(loop.states), -discount) };
  return { ...loop, direct: scaled(loop.direct, Math.exp(-discount)), into: scaled(loop.into, Math.exp(-discount)) };
}

/** With an input and an output at each state. */
function exposed(loop: OpenLoop): OpenLoop {
  const { direct, into, from, states: n } = loop;
  return {
    ...loop,
    direct: blocks([direct, identity(n)], [identity(n), zeros(n, n)]),
    into: blocks([into], [zeros(n, into.cols)]),
    from: blocks([from, zeros(from.rows, n)]),
  };
}

/** Tries again from `start`, and returns `stalled` unless that leads to a faster decay. */
export async function throughCentres(problem: Problem, stalled: Candidate, start: Point, job: Job): Promise<Candidate> {
  let [best, point] = [stalled.point, start];
  const first = Math.max(Math.abs(start.decay), 30 * problem.minDecay);
  let room = first;
  for (let round = 0; round < ROUNDS && best.violation > NEARLY && room > 1e-3 * first && !job.expired; round++) {
    const discount = room - point.decay;
    const dynamics = problem.dynamics.map((loop) => discounted(loop, discount));
    const energy = { norm: "h2" as const, outputs: [], inputs: [], weight: 1, bound: Infinity };
    const terms = dynamics.map((loop) => ({ ...energy, loop: exposed(loop) }));
    const centring = { ...problem, dynamics, terms, minDecay: 1e-6 * room };
    const from = measure(centring, point.x, "cost");
    const centre = from && (await descend(centring, "cost", from, stalled.sizes, EFFORT, job)).point;
    const next = centre && measure(problem, centre.x, "decay");
    if (!next) break;
    [point, room] = [next, KEPT * (discount + next.decay)];
    if (point.decay > best.decay) best = point;
  }
  return { ...stalled, point: best };
}
