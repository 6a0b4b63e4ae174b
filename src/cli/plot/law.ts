// A search for the disturbance that drives a plant furthest under a piecewise-linear law of its state.
import { maxIndex } from "d3-array";
import { add, at, blocks, build, type Matrix, product, range, scaled, toRows, transpose } from "../../linalg/matrix.js";
import { uniformFrom } from "../../linalg/random.js";
import type { Plant } from "../../model/types.js";
import { deadlineAfter } from "../../options.js";
import { evaluateLaw } from "../../synthesis/state-feedback/evaluate.js";
import { parseStatePlant } from "../../synthesis/state-feedback/plant.js";
import type { StateFeedbackDesign } from "../../synthesis/state-feedback/synthesize.js";
import { CLOSE_ENOUGH, historyPanels } from "./history.js";
import { note, type Panel } from "./picture.js";
import { sampleHistory } from "./samples.js";
import type { Scope } from "./worst-case.js";

/** One sample of a history: its disturbance, and all outputs without what that adds to them directly. */
interface Step {
  readonly before: Step | null;
  readonly w: number[];
  readonly free: number[];
}

const RANDOM_DIRECTIONS = 48;
/** The search ends after this many samples without a gain, or after this many seconds. */
const [PATIENCE, SECONDS] = [50, 5];

/** The directions in which states are pushed, a row each: those of the outputs, and others spread over the box. */
function directionsFor(C: Matrix, box: number[]): Matrix {
  const uniform = uniformFrom(1);
  const half = blocks([C], [build(RANDOM_DIRECTIONS, box.length, (_, j) => (2 * uniform() - 1) / (box[j] || 1))]);
  return blocks([half], [scaled(half, -1)]);
}

/**
 * No formula gives the worst disturbance of a nonlinear loop. This keeps, sample after sample, the reachable states that
 * lie furthest in each direction, and returns the last step of the history that took an output furthest.
 */
function search(given: Plant, design: StateFeedbackDesign, deadline: number): { last: Step; output: number } {
  const { A, B1, B2, C, D11, D12 } = parseStatePlant(given);
  const directions = directionsFor(C, design.stateBox);
  const signsOf = (X: Matrix): Matrix => ({ ...X, data: X.data.map(Math.sign) });
  const pushes = signsOf(product(directions, B1));
  const [disturbances, lastPushes] = [toRows(pushes), toRows(signsOf(D11))];
  const direct = toRows(D11).map((row) => row.reduce((sum, x) => sum + Math.abs(x), 0));
  let states = build(1, A.rows, () => 0);
  let pasts: (Step | null)[] = [null];
  let best = { last: { before: null, w: lastPushes[0], free: direct.map(() => 0) } as Step, output: 0, peak: 0 };
  for (let idle = 0; idle < PATIENCE && performance.now() < deadline; idle++) {
    const controls = toRows(states).map((x) => evaluateLaw(design.law, x));
    const now = transpose(blocks([states, build(states.rows, B2.cols, (s, j) => controls[s][j])]));
    const free = toRows(transpose(product(blocks([C, D12]), now)));
    free.forEach((z, s) => {
      const output = maxIndex(z, (value, i) => value + direct[i]);
      const peak = z[output] + direct[output];
      if (peak <= best.peak * (1 + CLOSE_ENOUGH / 10)) return;
      best = { last: { before: pasts[s], w: lastPushes[output], free: z }, output, peak };
      idle = 0;
    });
    if (best.peak >= design.upper * (1 - CLOSE_ENOUGH)) break;
    const drift = product(blocks([A, B2]), now);
    const parents = toRows(product(directions, drift)).map((reach) => maxIndex(reach));
    const kept = build(parents.length, A.rows, (d, i) => at(drift, i, parents[d]));
    states = add(kept, product(pushes, transpose(B1)));
    pasts = parents.map((s, d) => ({ before: pasts[s], w: disturbances[d], free: free[s] }));
  }
  return best;
}

/** For a discrete plant. */
export function lawWorstCase(plant: Plant, design: StateFeedbackDesign, { timeLimit = SECONDS }: Scope): Panel[] {
  const { last, output } = search(plant, design, deadlineAfter(Math.min(timeLimit, SECONDS)));
  const steps: Step[] = [];
  for (let step: Step | null = last; step; step = step.before) steps.push(step);
  steps.reverse();
  const { D11 } = parseStatePlant(plant);
  const input = build(steps.length, D11.cols, (k, j) => steps[k].w[j]);
  const values = steps.map(({ w, free }) =>
    range(w.length).reduce((z, j) => z + at(D11, output, j) * w[j], free[output]),
  );
  return [
    ...historyPanels(sampleHistory(output, input, values), { upper: design.upper, title: "Worst case found" }),
    note("The law is not linear, so this disturbance comes from a search. Another may come closer to the bound."),
  ];
}
