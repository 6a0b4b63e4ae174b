// Controllers of low order for a specification: by truncation, and under a limit by leaving more room in the bounds.
import { range } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import type { Incumbent } from "../l1/incumbent.js";
import type { ScaledPlant } from "../plant-scaling.js";
import { stableLoop } from "../reduction/loop.js";
import { balancedInLoop, shortened } from "../reduction/truncation.js";
import type { Outcome } from "./cutting-planes.js";
import { offerOutcome, type Search, solveUpper } from "./search.js";

/** Margins at which the bounds survive a harder truncation. */
const MARGINS = [1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3];
const FEW = 4;

/** Offers the truncations of `source`'s best controller to the highest and the lowest few orders within `maxOrder`. */
async function offerTruncations(
  units: ScaledPlant,
  source: Incumbent,
  target: Incumbent,
  maxOrder: number,
  job: Job,
): Promise<void> {
  const form = source.best()?.form;
  if (form && form.A.rows <= maxOrder) target.offer(form);
  const loop = form && form.A.rows > 0 ? stableLoop(units, form) : null;
  const balanced = loop && balancedInLoop(loop);
  if (!balanced) return;
  const highest = Math.min(maxOrder, balanced.effects.length);
  for (const order of range(highest + 1)
    .filter((k) => k < FEW || k > highest - FEW)
    .reverse()) {
    if (job.expired) return;
    for (const truncated of shortened(balanced.controller, order))
      if (stableLoop(units, truncated)) target.offer(truncated);
    await job.breathe();
  }
}

/** Looks for the cheapest controller within `maxOrder`. `fresh` makes a judge that has seen nothing yet. */
export async function confineOrder(
  search: Search,
  units: ScaledPlant,
  last: Outcome | null,
  incumbent: Incumbent,
  fresh: () => Incumbent,
  maxOrder: number,
  job: Job,
): Promise<void> {
  await offerTruncations(units, incumbent, incumbent, maxOrder, job);
  if (!last) return;
  const { problem, shape } = last.layout;
  if (problem.walls.length === 0 && problem.norms.every(({ bound }) => bound === Infinity)) return;
  const cuts = last.cuts.flatMap(({ cut, weight }) => (cut.kind !== "tangent" && weight > 0 ? [cut] : []));
  for (const margin of MARGINS) {
    const settings = { accuracy: margin / 10, margin, fixedMargin: true, cuts, elastic: false };
    const outcome = job.expired ? null : await solveUpper(problem, shape.taps, settings, job);
    if (!outcome || outcome === "infeasible") return;
    if (outcome.objective * problem.costUnit >= (incumbent.best(maxOrder)?.cost ?? Infinity)) return;
    const roomy = fresh();
    await offerOutcome(search, roomy, outcome, margin / 10, Number.MAX_VALUE, true);
    await offerTruncations(units, roomy, incumbent, maxOrder, job);
  }
}
