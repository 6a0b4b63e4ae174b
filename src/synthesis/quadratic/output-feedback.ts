// Scheduled output feedback with one Lyapunov matrix: the least level, then a controller, then its check.
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, block, blockDiagonal, identity, type Matrix, range, scaled, zeros } from "../../linalg/matrix.js";
import { lowerFractional } from "../../model/close-loop.js";
import { partition } from "../../model/plant.js";
import { channelSize, frozen, type Lft, type LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { betweenGains, withGains } from "../diagonal-gains.js";
import { blocksOf } from "../robust/plant.js";
import { affineController, copyingParameters, measuringSignal } from "../scheduled/structures.js";
import { allowingForFeedthrough } from "../youla.js";
import { backedOff, type Goal, infimumOf, type Outcome, type Solver, withoutPerformance } from "./back-off.js";
import { construct } from "./construct.js";
import { type Conditions, type Solution, solveExistence } from "./existence.js";
import { type Frame, inFrame, nextFrame, similar } from "./frame.js";
import { cornersOf, vertices } from "./inequalities.js";
import { provedLevel } from "./level.js";
import { scattered, signedFactor } from "./scattering.js";

/** A polytopic controller has parameters. Any other is a fixed one, for the plant that its conditions stand for. */
export interface QuadraticDesign {
  readonly controller: Lft;
  readonly upper: number;
}

type Balanced = Frame & { readonly sizes: number[] };

/** The dual multiplier of the plant that the conditions stand for, in the frame that follows the solution. */
function multiplierIn({ multiplier, scale, level }: Solution, frame: Frame, next: Frame): Matrix | null {
  if (!multiplier) return zeros(0, 0);
  const r = multiplier.rows / 2;
  let whole = multiplier;
  if (scale) {
    const J = block(multiplier, r, r, r, r);
    const inverse = solve(J, identity(r));
    const spare = inverse && solve(add(scale, inverse, -1), identity(r));
    if (!spare) return null;
    whole = blockDiagonal(scaled(J, -1), scaled(spare, -1), J, spare);
  }
  const factors = range(whole.rows).map((k) => frame.channels[k % r] / next.channels[k % r]);
  return scaled(betweenGains(whole, factors, factors), level);
}

async function polytopic(plant: LftPlant, frame: Balanced, job: Job): Promise<QuadraticDesign | null> {
  const { parameters, nmeas, ncon, dt } = plant;
  const corners = cornersOf(parameters);
  const members = (lft: Lft): ReturnType<typeof partition>[] =>
    vertices(lft).map((member) => partition(member, nmeas, ncon));
  const built = await construct(members(inFrame(plant, frame)), corners, frame.sizes, dt > 0, job);
  const units = frame.measurements.map((unit) => 1 / unit);
  const controller =
    built &&
    affineController(
      built.terms.map((term) => withGains(term, units, frame.controls)),
      plant,
    );
  if (!built || !controller) return null;
  const loops = members(plant).map((member, c) => {
    const K = frozen(controller, corners[c]);
    const system = K && lowerFractional(member, K);
    return (
      system &&
      similar(inFrame({ system, parameters: [], dt, nmeas: 0, ncon: 0 }, frame).system, built.T, built.inverse)
    );
  });
  const proved = loops.every((loop): loop is Realization => loop !== null)
    ? await provedLevel(loops, dt > 0, null, job)
    : null;
  return proved === null ? null : { controller, upper: proved * frame.level };
}

/** With the multiplier fixed, the design is plain H-infinity synthesis for a scattered plant. */
async function withMultiplier(
  plant: LftPlant,
  copying: boolean,
  multiplier: Matrix,
  frame: Balanced,
  job: Job,
): Promise<QuadraticDesign | null> {
  const augment = copying ? copyingParameters : measuringSignal;
  const [augmented, framed] = [augment(plant), augment(inFrame(plant, frame))];
  const { parameters, nmeas, ncon, dt } = augmented;
  const size = channelSize(parameters);
  const factor = signedFactor(multiplier, size, true);
  const system = factor && scattered(framed.system, factor, 0, size);
  const open = system && blocksOf({ ...framed, system });
  const built = open && (await construct([open], [[]], frame.sizes, dt > 0, job));
  const form = built && allowingForFeedthrough(built.terms[0], open.D22);
  if (!form) return null;
  const inputs = [...frame.measurements, ...frame.channels].map((unit) => 1 / unit);
  const K = withGains(form, inputs.slice(0, nmeas), [...frame.controls, ...frame.channels].slice(0, ncon));
  const closed = lowerFractional(blocksOf(augmented), K);
  if (!closed) return null;
  const loop = similar(
    inFrame({ system: closed, parameters, dt, nmeas: 0, ncon: 0 }, frame).system,
    built.T,
    built.inverse,
  );
  const corners = cornersOf(plant.parameters).map((corner) => (copying ? [...corner, ...corner] : corner));
  const proved = await provedLevel([loop], dt > 0, { parameters, corners }, job);
  return proved === null ? null : { controller: { system: K, parameters: [], dt }, upper: proved * frame.level };
}

export async function quadraticDesign(
  given: LftPlant,
  conditions: Conditions,
  goal: Goal,
  job: Job,
): Promise<Outcome<QuadraticDesign>> {
  const plant = goal.stabilityOnly ? withoutPerformance(given) : given;
  /** X and Y with room to spare at this level, solved twice, since their size only makes sense in their own frame. */
  const centre = async (start: Frame, level: number, excess: number): Promise<[Solution, Frame, Balanced] | null> => {
    let found: [Solution, Frame, Balanced] | null = null;
    for (let pass = 0; pass < 2; pass++) {
      const frame: Frame = found?.[2] ?? start;
      const framed = inFrame(plant, frame);
      const request = { conditions, level: level / frame.level, coupling: 1 + Math.min(0.2, excess / 10) };
      let solution = await solveExistence(framed, request, job);
      if (conditions === "dual" && solution.verified) {
        solution = await solveExistence(
          framed,
          { ...request, conditions: "full", multiplier: solution.multiplier },
          job,
        );
      }
      const next = solution.verified && nextFrame(frame, solution);
      if (!next) break;
      found = [solution, frame, next];
    }
    return found;
  };
  const attempt = async (start: Frame, level: number, excess: number): Promise<QuadraticDesign | null> => {
    const found = await centre(start, level, excess);
    if (!found) return null;
    const [solution, frame, next] = found;
    if (conditions === "polytopic") return polytopic(plant, next, job);
    const multiplier = multiplierIn(solution, frame, next);
    return multiplier && withMultiplier(plant, conditions === "traditional", multiplier, next, job);
  };
  const solver: Solver = (framed, charge) =>
    solveExistence(framed, charge === null ? { conditions, level: 1 } : { conditions, charge }, job);
  return backedOff(await infimumOf(plant, goal, solver, job.part(0.5)), goal, attempt, job);
}
