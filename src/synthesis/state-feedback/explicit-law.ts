// From vertices with their controls to sectors with their gains (Blanchini and Sznaier, Proposition 5).
import type { HullFailure } from "../../engine/geometry.js";
import { solve } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import { type Triangulation, triangulate } from "../../geometry/hull.js";
import { inUnits, pickRows } from "../../geometry/polytope.js";
import { block, type Matrix, toRows, transpose } from "../../linalg/matrix.js";
import { type Check, integer } from "../../options.js";
import type { Job } from "../../solvers/job.js";
import { type CertifiedLaw, checkVertices } from "./certificate.js";
import { type ExplicitLaw, type LawSector, parseLaw } from "./law.js";
import type { Problem } from "./problem.js";

/** How fine a polytope is made, and how large it may grow. */
export interface Mesh {
  /** The share of the set that may be cut off or added, which the contraction must have to spare. */
  readonly tolerance: number;
  readonly maxFacets: number;
}

export const DEFAULT_FACETS = 50_000;
export const maxFacetsCheck: Check<number> = integer(0, 1_000_000);

/** Room for the simplices that exist only while a point is being added. */
export function capacityFor(maxFacets: number): number {
  return Math.ceil(1.5 * maxFacets) + 64;
}

/** A cone that is too thin comes of a near tie, which a finer joggle leaves to the data and a coarser one breaks. */
export function joggles(tolerance: number): number[] {
  return [1 / 64, 1 / 16, 1 / 1024].map((share) => share * Math.min(tolerance, 1e-5));
}

/** The gain U X^-1 that gives each of these vertices its control. Null if they span no sector. */
export function sectorGain(vertices: Matrix, controls: Matrix, sector: readonly number[]): Matrix | null {
  const gain = solve(pickRows(vertices, sector), pickRows(controls, sector));
  return gain && transpose(gain);
}

function certified(
  { points, facets, simplices }: Triangulation,
  { units, timing, original }: Problem,
): CertifiedLaw | null {
  const n = units.states.length;
  const vertices = block(points, 0, 0, points.rows, n);
  const controls = block(points, 0, n, points.rows, points.cols - n);
  const [perState, perControl] = [units.states, units.controls].map((sizes) => sizes.map((unit) => 1 / unit));
  const sectors: LawSector[] = [];
  for (const simplex of simplices) {
    const gain = sectorGain(vertices, controls, simplex.vertices);
    if (!gain) return null;
    sectors.push({ ...simplex, gain: toRows(inUnits(gain, perControl, perState)) });
  }
  const law: ExplicitLaw = {
    kind: "explicit",
    ...timing,
    F: toRows(inUnits(facets, null, perState)),
    vertices: toRows(inUnits(vertices, null, units.states)),
    controls: toRows(inUnits(controls, null, units.controls)),
    sectors,
  };
  try {
    const parsed = parseLaw(law);
    const certificate = parsed.form === "sectors" && checkVertices(original, parsed);
    return certificate ? { law, ...certificate } : null;
  } catch (error) {
    if (error instanceof PeakgainError && error.code === "invalid-input") return null;
    throw error;
  }
}

/** The law on the hull of the rows [x u] of `pairs`, which are in the problem's units, and of their opposites. */
export async function explicitLaw(
  pairs: Matrix,
  problem: Problem,
  mesh: Mesh,
  job: Job,
): Promise<CertifiedLaw | HullFailure> {
  const n = problem.plant.A.rows;
  for (const joggle of joggles(mesh.tolerance)) {
    const settings = { tolerance: mesh.tolerance, joggle, capacity: capacityFor(mesh.maxFacets) };
    const boundary = await triangulate(pairs, n, settings, job);
    if (boundary === "broken") continue;
    if (boundary === "too-large" || boundary.simplices.length > mesh.maxFacets) return "too-large";
    const law = certified(boundary, problem);
    if (law) return law;
  }
  return "broken";
}
