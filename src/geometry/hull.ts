// Vertices, facets and triangulations of polytopes that are symmetric about the origin.
import { type Boundary, type HullFailure, type HullSettings, hullOfImage, hullOfPoints } from "../engine/geometry.js";
import { at, block, type Matrix, product, range, toRows } from "../linalg/matrix.js";
import type { Job } from "../solvers/job.js";
import { neededRows, pickRows, rounded } from "./polytope.js";

/** Enough to break exact ties, and too little to move a vertex. */
export const FAINT_JOGGLE = 1e-15;

/** One of each pair of opposite vertices. */
export function halfOfPoints({ points }: Boundary): Matrix {
  return pickRows(
    points,
    range(points.rows / 2).map((k) => 2 * k),
  );
}

/**
 * One of each pair of opposite normals. If the hull is that of the rows of a polytope, these are its vertices; one
 * that lies on more facets than the dimension comes several times.
 */
export function halfOfNormals({ normals, corners }: Boundary): Matrix {
  const isFirst = toRows(corners).map((simplex) => Math.min(...simplex) % 2 === 0);
  return pickRows(
    normals,
    range(normals.rows).filter((s) => isFirst[s]),
  );
}

/**
 * The vertices of the image of |F y| <= 1 under the first n rows of `map`, one of each opposite pair. Each is followed
 * by the other rows of `map` times a preimage. The image must be bounded and have an interior.
 */
export function project(
  F: Matrix,
  map: Matrix,
  n: number,
  settings: Omit<HullSettings, "joggle">,
): Matrix | HullFailure {
  const { Q, back } = rounded(F);
  const hull = hullOfImage(Q, product(map, back), n, { ...settings, joggle: FAINT_JOGGLE });
  return typeof hull === "string" ? hull : halfOfPoints(hull);
}

export interface Triangulation {
  /** The vertices, with rows 2k and 2k + 1 opposite, each with the columns that came with it. */
  readonly points: Matrix;
  /** The rows of F x <= 1, with opposite rows both present. */
  readonly facets: Matrix;
  readonly simplices: { readonly vertices: number[]; readonly facet: number }[];
}

/** Gives each simplex the facet of a neighbour in whose hyperplane it lies, to within `flatness`, or a new one. */
function withFacets({ points, normals, corners, neighbours }: Boundary, flatness: number): Triangulation {
  const vertices = toRows(corners);
  const across = toRows(neighbours);
  const liesIn = (plane: number, point: number): boolean => {
    let sum = 0;
    for (let j = 0; j < normals.cols; j++) sum += at(normals, plane, j) * at(points, point, j);
    return sum >= 1 - flatness;
  };
  const facetOf = new Int32Array(normals.rows).fill(-1);
  const planes: number[] = [];
  for (let seed = 0; seed < normals.rows; seed++) {
    if (facetOf[seed] >= 0) continue;
    facetOf[seed] = planes.push(seed) - 1;
    const reached = [seed];
    for (const simplex of reached) {
      for (const next of across[simplex]) {
        if (facetOf[next] >= 0 || !vertices[next].every((point) => liesIn(seed, point))) continue;
        facetOf[next] = facetOf[seed];
        reached.push(next);
      }
    }
  }
  const simplices = vertices.map((simplex, s) => ({ vertices: simplex, facet: facetOf[s] }));
  return { points, facets: pickRows(normals, planes), simplices };
}

/**
 * The boundary of the hull of the rows of `points` and their opposites, in the first n columns, cut into simplices
 * that meet face to face. Points that are no vertices to within the tolerance are left out.
 */
export async function triangulate(
  points: Matrix,
  n: number,
  settings: HullSettings,
  job: Job,
): Promise<Triangulation | HullFailure> {
  const first = hullOfPoints(points, n, settings);
  if (typeof first === "string") return first;
  // A tie can let a point in that lies within a face.
  const outer = halfOfPoints(first);
  const extreme = await neededRows(block(outer, 0, 0, outer.rows, n), 2 * settings.joggle, job);
  const hull = extreme.length === outer.rows ? first : hullOfPoints(pickRows(outer, extreme), n, settings);
  return typeof hull === "string" ? hull : withFacets(hull, 4 * settings.joggle);
}
