// The law of a controlled invariant set with no sectors: the control that keeps furthest from every bound.
import { hullOfPoints, largestProducts, sections } from "../../engine/geometry.js";
import { completeFan } from "../../geometry/fan.js";
import { absoluteRowSums, inUnits } from "../../geometry/polytope.js";
import { at, blocks, type Matrix, product, range, toRows } from "../../linalg/matrix.js";
import { type CertifiedLaw, highest } from "./certificate.js";
import { MAX_VERTICES, type SettledSet } from "./controlled-set.js";
import type { Targets } from "./convert.js";
import { joggles } from "./explicit-law.js";
import type { Problem } from "./problem.js";

/** Covers the rounding of the rows, and the tolerances of the linear program that evaluates the law. */
const SLACK = 1e-10;

/**
 * Points whose hull holds the set |F x| <= 1, or one that has only some of its rows. The cones over the rows cover
 * every direction, and in each direction the point of that cone reaches as far as the set.
 */
function coveringVertices(F: Matrix, tolerance: number): Matrix | null {
  for (const joggle of joggles(tolerance)) {
    const polar = hullOfPoints(F, F.cols, { tolerance: 2 * joggle, joggle, capacity: 2 * MAX_VERTICES });
    if (typeof polar === "string") continue;
    const { points, normals } = polar;
    const cones = toRows(polar.corners);
    if (!completeFan(points, cones)) continue;
    const axes = range(F.cols);
    const height = (s: number, row: number): number =>
      axes.reduce((sum, j) => sum + at(points, row, j) * at(normals, s, j), 0);
    const depths = cones.map((cone, s) => Math.min(...cone.map((row) => height(s, row))));
    if (depths.every((depth) => depth > 0)) return inUnits(normals, depths, null);
  }
  return null;
}

/**
 * The vertex check for the rows |X x + U u| <= 1. If each vertex has a control that meets them to within a factor, so
 * has each point of the set, by convexity, and the law's control does no worse.
 */
export function rowsLaw(
  { F, X, U }: SettledSet,
  targets: Targets,
  tolerance: number,
  problem: Problem,
): CertifiedLaw | null {
  const vertices = coveringVertices(F, tolerance);
  if (!vertices) return null;
  const { plant, units, timing } = problem;
  const pairs = blocks([vertices, sections(X, U, vertices, Infinity)]);
  if (pairs.data.some(Number.isNaN)) return null;
  const factor = highest(Array.from(largestProducts(blocks([X, U]), pairs))) + SLACK;
  const reach = (bound: number, pushes: number[]): number =>
    highest(pushes.map((push) => push + factor * (bound - push)));
  const per = (sizes: readonly number[]): number[] => sizes.map((unit) => 1 / unit);
  return {
    law: {
      kind: "implicit",
      ...timing,
      X: toRows(inUnits(X, null, per(units.states))),
      U: toRows(inUnits(U, null, per(units.controls))),
    },
    upper: reach(targets.peak, absoluteRowSums(plant.D11)) * (1 + 4 * Number.EPSILON),
    contraction: reach(targets.contraction, absoluteRowSums(product(F, plant.B1))),
    extents: targets.box.map((width, i) => factor * width * units.states[i]),
  };
}
