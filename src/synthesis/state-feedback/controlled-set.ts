// The largest set in which some feedback keeps the state while z keeps a bound.
import { type Grading, hullOfCuts, sections } from "../../engine/geometry.js";
import { PeakgainError } from "../../errors.js";
import { FAINT_JOGGLE, halfOfNormals, halfOfPoints } from "../../geometry/hull.js";
import { absoluteRowSums, erode, inUnits, pickRows, requireTime } from "../../geometry/polytope.js";
import { blocks, identity, largest, type Matrix, product, range, zeros } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import type { Targets } from "./convert.js";
import type { StatePlant } from "./plant.js";
import type { Problem } from "./problem.js";

/** With more states than this a polytope has too many vertices to be worth a try. */
export const MAX_POLYTOPE_STATES = 6;
const MAX_SWEEPS = 20_000;
export const MAX_VERTICES = 100_000;
/** The first sweeps cut only vertices that are this far out. The tolerance falls when none is, or after a while. */
const ROUGHEST = 0.03;
const SWEEPS_PER_TOLERANCE = 200;
/** A set that has become this thin is beyond the arithmetic. */
const THINNEST = 1e-11;

/**
 * `empty` is proved, since every iterate holds the largest set. `settled` says that no vertex is off by more than the
 * tolerance, and `undecided` says nothing.
 */
export type Outcome =
  { readonly verdict: "empty" | "undecided" | "too-large" } | ({ readonly verdict: "settled" } & SettledSet);

/** The set |F x| <= 1, in which some control has |X x + U u| <= 1: the rows for its contraction, z and the box. */
export type SettledSet = Readonly<Record<"F" | "X" | "U" | "vertices", Matrix>>;

/** What the sweeps of one search may still cost, in products of a vertex with a row. */
export interface Effort {
  left: number;
  readonly deadline: number;
}

/** The rows |X x + U u| <= 1 that do not change from sweep to sweep. Null if D11 alone breaks the bound. */
function fixedRows({ C, D11, D12 }: StatePlant, { peak, box }: Targets): Record<"X" | "U", Matrix> | null {
  const room = absoluteRowSums(D11).map((direct) => peak - direct);
  if (!room.every((left) => left > 0)) return null;
  return {
    X: blocks([inUnits(C, room, null)], [inUnits(identity(box.length), box, null)]),
    U: blocks([inUnits(D12, room, null)], [zeros(box.length, D12.cols)]),
  };
}

/** The vertices, each with the control that keeps furthest from the bounds that it can affect. */
export function withControls({ vertices, X, U }: SettledSet): Matrix {
  const moved = absoluteRowSums(U);
  const rows = range(U.rows).filter((i) => moved[i] > 0);
  return blocks([vertices, sections(pickRows(X, rows), pickRows(U, rows), vertices, 1024)]);
}

/**
 * Shrinks |F x| <= 1, or the box, to the states from which some control meets the bound on z and leads into
 * `contraction` times the set for every disturbance, and repeats that until nothing changes.
 */
export async function controlledSet(
  plant: StatePlant,
  start: Matrix | undefined,
  targets: Targets,
  { tolerance, effort, ...grading }: Grading & { readonly tolerance: number; readonly effort: Effort },
  job: Job,
): Promise<Outcome> {
  const fixed = fixedRows(plant, targets);
  if (!fixed) return { verdict: "empty" };
  let F = start ?? inUnits(identity(plant.A.rows), targets.box, null);
  let rough = Math.max(tolerance, ROUGHEST);
  for (let sweep = 1; sweep <= MAX_SWEEPS && largest(F) < 1 / THINNEST; sweep++) {
    await requireTime(job);
    const eroded = erode(F, plant.B1, targets.contraction);
    if (!eroded) return { verdict: "empty" };
    const X = blocks([product(eroded, plant.A)], [fixed.X]);
    const U = blocks([product(eroded, plant.B2)], [fixed.U]);
    const polar = hullOfCuts(F, X, U, { ...grading, tolerance: rough, joggle: FAINT_JOGGLE, capacity: MAX_VERTICES });
    if (polar === "broken") break;
    if (polar === "too-large") return { verdict: polar };
    if (polar.cuts === 0 && rough === tolerance) return { verdict: "settled", F, X, U, vertices: halfOfNormals(polar) };
    effort.left -= polar.normals.rows * (X.rows + 200);
    if (effort.left < 0 || performance.now() > effort.deadline) return { verdict: "too-large" };
    if (polar.cuts === 0 || sweep % SWEEPS_PER_TOLERANCE === 0) rough = Math.max(tolerance, rough / 4);
    F = halfOfPoints(polar);
  }
  return { verdict: "undecided" };
}

/** What holds for an Euler system proves nothing of the continuous plant, whose control can react sooner. */
export function boxTooTight({ timing: { eulerStep }, contraction }: Problem): PeakgainError {
  const room = contraction < 1 ? `at the contraction ${contraction}` : "with any room to spare";
  const fact = `No feedback keeps the state within stateBox, ${room}, against every disturbance`;
  return eulerStep === undefined
    ? new PeakgainError("infeasible", `${fact}. Widen it.`)
    : new PeakgainError("inconclusive", `${fact} at the eulerStep ${eulerStep}. Widen it, or take a shorter step.`);
}

/** Refuses a box that a short search proves to be too tight, whatever the bound on z. */
export async function requireRoomInBox(problem: Problem, job: Job): Promise<void> {
  const { plant, box, contraction } = problem;
  const n = plant.A.rows;
  if (!erode(inUnits(identity(n), box, null), plant.B1, contraction)) throw boxTooTight(problem);
  if (n > MAX_POLYTOPE_STATES) return;
  const effort = { left: 2e7, deadline: job.part(0.1).deadline };
  const search = { tolerance: 1e-4, effort, core: zeros(1, n), coarseness: 0 };
  const { verdict } = await controlledSet(plant, undefined, { peak: Infinity, box, contraction }, search, job);
  if (verdict === "empty") throw boxTooTight(problem);
}
