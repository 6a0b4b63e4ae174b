// The kernels of assembly/geometry, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN, MEASURE } from "./kernels.js";

const BOUNDARY_FIELDS = ["facts", "points", "normals", "corners", "neighbours"] as const;

/** The triangulated boundary of a polytope that is symmetric about the origin. */
export interface Boundary {
  /** The vertices, with rows 2k and 2k + 1 opposite. Columns past the dimension are carried along. */
  readonly points: Matrix;
  /** For each simplex: its hyperplane normal'x = 1, its vertices, and the simplex across from each of them. */
  readonly normals: Matrix;
  readonly corners: Matrix;
  readonly neighbours: Matrix;
  /** The number of cuts that were made. */
  readonly cuts: number;
}

/** A hull is `broken` if its points span no full dimension, or if a linear program has stalled. */
export type HullFailure = "too-large" | "broken";

export interface HullSettings {
  /** A point that sticks out by less than this share of its length is left out. */
  readonly tolerance: number;
  /** The largest share by which a point is moved along its ray to break ties. It must be below `tolerance`. */
  readonly joggle: number;
  /** The most simplices that the hull may have at any time. */
  readonly capacity: number;
}

function hull(name: string, data: (Matrix | number)[], settings: HullSettings): Boundary | HullFailure {
  const { tolerance, joggle, capacity } = settings;
  const { facts, ...boundary } = present(
    callForRecord(DESIGN, name, BOUNDARY_FIELDS, ...data, tolerance, joggle, capacity),
  );
  const [status, cuts] = facts.data;
  if (status === 0) return { ...boundary, cuts };
  return status === 1 ? "too-large" : "broken";
}

export function hullOfPoints(points: Matrix, n: number, settings: HullSettings): Boundary | HullFailure {
  return hull("hullOfPoints", [points, n], settings);
}

export function hullOfImage(F: Matrix, map: Matrix, n: number, settings: HullSettings): Boundary | HullFailure {
  return hull("hullOfImage", [F, map, n], settings);
}

/** Where a set may be coarse: away from the zonotope `core`, inwards for a positive `coarseness` and else outwards. */
export interface Grading {
  readonly core: Matrix;
  readonly coarseness: number;
}

export function hullOfCuts(F: Matrix, X: Matrix, U: Matrix, settings: HullSettings & Grading): Boundary | HullFailure {
  return hull("hullOfCuts", [F, X, U, settings.core, settings.coarseness], settings);
}

export function sections(X: Matrix, U: Matrix, points: Matrix, enough: number): Matrix {
  return present(callForMatrix(MEASURE, "sections", X, U, points, enough));
}

export function largestProducts(directions: Matrix, points: Matrix): Float64Array {
  return present(callForMatrix(DESIGN, "largestProducts", directions, points)).data;
}

export function supportBounds(
  Q: Matrix,
  directions: Matrix,
  pause: number,
): Record<"bounds" | "rows" | "weights", Matrix> {
  return present(callForRecord(MEASURE, "supportBounds", ["bounds", "rows", "weights"], Q, directions, pause));
}

export function dropRedundant(Q: Matrix, count: number, tolerance: number, pause: number): Float64Array {
  return present(callForMatrix(DESIGN, "dropRedundant", Q, count, tolerance, pause)).data;
}

export function zonotopeWeights(G: Matrix, x: Matrix): Matrix | null {
  return callForMatrix(MEASURE, "zonotopeWeights", G, x);
}
