import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { present } from "../../engine/call.js";
import type { WideRealization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { zeros } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Partitioned } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { Incumbent } from "../l1/incumbent.js";
import { parseDiscretePlant, synthesizeL1 } from "../l1/synthesize.js";
import { scalePlant } from "../plant-scaling.js";
import { truncateOrder } from "../reduction/search.js";
import { stabilizingGains } from "../stabilize.js";
import type { FullTerm, Term } from "../terms.js";
import { youlaFactors } from "../youla.js";
import { channelsOf } from "./channels.js";
import { Gap } from "./close-gap.js";
import { confineOrder } from "./order.js";
import { searchOf } from "./search.js";
import { plantFor, singlePeak } from "./single-peak.js";
import {
  type Achieved,
  achievedBy,
  costOf,
  pricingFor,
  type Specification,
  specificationChecks,
  specificationOf,
} from "./specification.js";
import type { Template } from "./templates.js";

/** The options of `synthesizeMultiObjective`. */
export interface MultiObjectiveOptions extends JobOptions {
  /** The norms that are minimised or bounded. */
  terms?: Term[];
  /** Corridors for the closed loop's responses. */
  templates?: Template[];
  /** The relative gap wanted between the bounds; 1e-4 by default. */
  tolerance?: number;
  /** By default 1e-9 of the cost's own scale, so that an optimum of zero converges. */
  absoluteTolerance?: number;
  /** The most states that the controller may have. `lower` still holds for controllers of every order. */
  maxOrder?: number;
}

/** The result of `synthesizeMultiObjective`. */
export interface MultiObjectiveDesign extends Design, Bounds, Achieved {
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

/** The loop only has to be proved stable, so the peak gain that proves it may be coarse. */
const COARSE = 0.1;

function noController(incumbent: Incumbent, maxOrder: number, job: Job): PeakgainError {
  const lowest = incumbent.best(Infinity, Number.MAX_VALUE)?.controller.A.rows;
  const cure = job.expired
    ? "Raise timeLimit, or relax them."
    : "They may be at the very edge of what is possible: relax them.";
  return new PeakgainError(
    "inconclusive",
    lowest === undefined
      ? `No controller was found that meets the bounds and templates, and no proof that none does. ${cure}`
      : `No controller of order ${maxOrder} was found that meets the bounds and templates. The lowest order found is ${lowest}: raise maxOrder to that, or try tune.`,
  );
}

function reasonFor(incumbent: Incumbent, cost: number, goal: number, job: Job): string {
  if (cost > goal) {
    const { controller, cost: least = goal } = incumbent.best(Infinity, goal) ?? {};
    return `The order is limited. A controller of order ${controller?.A.rows} reaches ${least.toPrecision(7)}.`;
  }
  return job.expired
    ? "The time limit was reached."
    : "The gap closes too slowly as the controller's response is lengthened.";
}

async function asL1(
  plant: Partitioned & { readonly dt: number },
  specification: Specification,
  term: FullTerm,
  { terms, templates, absoluteTolerance, onProgress, ...options }: MultiObjectiveOptions,
  job: Job,
): Promise<MultiObjectiveDesign> {
  const { weight } = term;
  const design = await synthesizeL1(plantFor(plant, term), {
    ...options,
    absoluteTolerance: absoluteTolerance && absoluteTolerance / weight,
    onProgress: ({ lower, upper }) => job.report({ lower: weight * lower, upper: weight * upper }),
  });
  const closedLoop = lowerFractional(plant, realize(parseSystem(design.controller)));
  const achieved = achievedBy(
    specification,
    present(closedLoop),
    1e-9,
    Math.max(job.deadline, performance.now()) + 4 * GRACE,
  );
  achieved.terms[specification.terms.indexOf(term)].value = design.upper;
  return { ...design, lower: weight * design.lower, upper: costOf(specification, achieved), ...achieved };
}

/**
 * The stabilising controller with the least weighted sum of peak, H2 and H-infinity norms, on any channels of a discrete
 * plant, within bounds on such norms and within corridors for its responses (Rieber 2007, section 3.3).
 *
 * Cutting planes on a linear program give the taps of the Youla parameter, whose horizon grows until the bounds meet.
 * Every bound and corridor is then confirmed on the loop with the returned controller, and `upper` is that loop's cost.
 * `lower` holds for every stabilising linear controller that meets them, and `infeasible` is thrown only with a proof.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [0], [1]], D: [[0, 0], [0, 1], [0, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const terms = [{ norm: "peak", outputs: [0] }, { norm: "h2", outputs: [1], bound: 1.8 }];
 * const design = await synthesizeMultiObjective(plant, { terms });
 * design.terms.map(({ value }) => value.toFixed(2)); // => ["1.31", "1.80"]
 */
export async function synthesizeMultiObjective(
  input: Plant,
  options: MultiObjectiveOptions,
): Promise<MultiObjectiveDesign> {
  const plant = parseDiscretePlant(input);
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    ...specificationChecks(plant),
    tolerance: fraction,
    absoluteTolerance: nonnegative,
    maxOrder: integer(0),
  });
  const asked = specificationOf(settings);
  const { tolerance = 1e-4, absoluteTolerance, maxOrder = Infinity } = settings;
  const job = new Job(settings);
  const peak = singlePeak(asked);
  if (peak) return asL1(plant, asked, peak, { ...options, tolerance }, job);
  const poles = spectrum(plant.A, job.deadline + GRACE);
  const channels = channelsOf(plant, poles, asked);
  const units = scalePlant(channels.plant, poles);
  const youla = await job.prepare(() => youlaFactors(units, stabilizingGains(units, poles)));
  const search = await job.prepare(() => searchOf(channels, youla, asked, { tolerance, absoluteTolerance }));
  const achievements = new WeakMap<WideRealization, Achieved>();
  const pricing = pricingFor(search.specification, Math.min(1e-9, tolerance / 100), achievements);
  const fresh = (): Incumbent => new Incumbent(plant, units, pricing, COARSE, job);
  const incumbent = fresh();
  incumbent.offerStart({ youla, unit: 1, offset: zeros(youla.U.D.cols, youla.V.D.rows) });

  const closing = job.part(maxOrder < Infinity ? 0.5 : 0.8);
  const gap = new Gap(search, incumbent, closing);
  await gap.close();
  const { lower } = gap;
  const goal = incumbent.upper > gap.goal ? incumbent.upper + 0.01 * (incumbent.upper - lower) : gap.goal;
  await truncateOrder({ plant: units, budget: null, floor: lower, goal }, incumbent, job);
  if ((incumbent.best(maxOrder)?.cost ?? Infinity) > goal)
    await confineOrder(search, units, gap.last, incumbent, fresh, maxOrder, job);

  const best = incumbent.best(maxOrder, goal);
  const achieved = best && achievements.get(best.closedLoop);
  if (!best || !achieved) throw noController(incumbent, maxOrder, closing);
  const converged = hasConverged(lower, best.cost, search.tolerances);
  return {
    controller: exportRealization(best.controller, plant.dt),
    // A response that is outside its corridor by rounding can cost that little less than any inside.
    lower: Math.min(lower, best.cost),
    upper: best.cost,
    converged,
    rigorous: false,
    ...(converged ? {} : { reason: reasonFor(incumbent, best.cost, goal, closing) }),
    ...achieved,
  };
}
