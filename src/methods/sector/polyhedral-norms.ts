import { hullOfPoints } from "../../engine/geometry.js";
import { svd } from "../../engine/linalg.js";
import { describe, invalid, PeakgainError } from "../../errors.js";
import { FAINT_JOGGLE, halfOfNormals } from "../../geometry/hull.js";
import { neededRows, pickRows, requireTime, stalled } from "../../geometry/polytope.js";
import {
  blocks,
  build,
  identity,
  largest,
  type Matrix,
  range,
  rowVector,
  scaled,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { parseOptions, parseRecord } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import { Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";

/** p = slope q + offset wherever F q <= g. */
export interface AffinePiece {
  /** The rows that bound the piece. */
  F: number[][];
  /** Their right sides. */
  g: number[];
  /** The matrix from q to p on the piece. */
  slope: number[][];
  /** Zero by default. */
  offset?: number[];
}

/** The options of `polyhedralNorms`. */
export interface PolyhedralNormOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /** The norm max|S q| that is taken for q; the largest entry by default. */
  S?: number[][];
}

/** max|T p| <= max|S q| + offset for every q. */
export interface PolyhedralNorms {
  /** The norm of p is max|T p|. */
  T: number[][];
  /** The norm of q is max|S q|. */
  S: number[][];
  /** The constant by which the first may exceed the second. */
  offset: number;
}

type Piece = Record<"F" | "slope", Matrix> & Record<"g" | "offset", Float64Array>;

const MAX_DIMENSION = 6;
const HULL = { tolerance: 1e-10, joggle: FAINT_JOGGLE, capacity: 20_000 };
/** The accuracy of the linear programs, by which the ball of T is widened. */
const ROOM = 1e-8;
/** In directions in which p stays bounded, the ball of T is this thin, relative to its length. */
const THIN = 1e-3;

function parsePieces(value: unknown): Piece[] {
  if (!Array.isArray(value) || value.length === 0)
    throw invalid(`pieces must be a list of at least one piece, but it is ${describe(value)}.`);
  const pieces = Array.from(value, (given, k): Piece => {
    const name = `pieces[${k}]`;
    const { F, g, slope, offset } = parseRecord(given, name, {
      F: parseMatrix,
      g: parseVector,
      slope: parseMatrix,
      offset: parseVector,
    });
    if (!F || !g || !slope?.data.length) throw invalid(`${name} needs F, g and slope.`);
    if (g.length !== F.rows || (F.rows > 0 && F.cols !== slope.cols) || (offset && offset.length !== slope.rows))
      throw invalid(
        `The sizes in ${name} do not fit: F needs a row for each entry of g and the columns of slope, and offset the rows of slope.`,
      );
    return { F, g, slope, offset: offset ?? new Float64Array(slope.rows) };
  });
  const odd = pieces.findIndex(
    ({ slope }) => slope.rows !== pieces[0].slope.rows || slope.cols !== pieces[0].slope.cols,
  );
  if (odd >= 0) throw invalid(`pieces[${odd}].slope has another size than pieces[0].slope.`);
  requireWithin(pieces[0].slope.rows, MAX_DIMENSION, "The number of entries of p");
  return pieces;
}

/** A piece's region or, without its constants, the cone of its directions to infinity. */
function programFor(
  { F, g, slope, offset }: Piece,
  S: Matrix,
  atInfinity: boolean,
): { lp: LinearModel; p: Affine[]; size: Affine } {
  const lp = new LinearModel();
  const q = lp.vector("q", slope.cols);
  const times = (M: Matrix): Affine[] => toRows(M).map((row) => Affine.sum(row.map((x, j) => q[j].times(x))));
  for (const [i, row] of times(F).entries()) lp.atMost(row, atInfinity ? 0 : g[i]);
  const size = lp.normInf(times(S));
  if (atInfinity) lp.atMost(size, 1);
  return { lp, p: times(slope).map((row, i) => row.plus(atInfinity ? 0 : offset[i])), size };
}

const along = (direction: number[], p: Affine[]): Affine => Affine.sum(p.map((entry, i) => entry.times(direction[i])));
const bothWays = (M: Matrix): number[][] => [...toRows(M), ...toRows(scaled(M, -1))];

/** The directions, as rows, in which the points have no extent. */
function unspanned(points: Matrix): Matrix {
  const { values, V } = svd(blocks([points], [zeros(points.cols, points.cols)]));
  return pickRows(
    transpose(V),
    range(points.cols).filter((k) => values.data[k] <= ROOM * values.data[0]),
  );
}

/**
 * Polyhedral norms in which a piecewise affine map is an asymptotic contraction, for `polyhedralTest` (Apkarian and Noll,
 * Example 6). The ball of T is the symmetric hull of what the pieces make of the ball of S far out, which is the smallest
 * that serves. It is grown until a linear program for each facet and piece finds nothing outside, to about 1e-8. The pieces
 * have to cover every q, which is not checked. p has at most 6 entries.
 *
 * @example
 * const deadZone = [
 *   { F: [[1]], g: [-1], slope: [[2]], offset: [2] },
 *   { F: [[1], [-1]], g: [1, 1], slope: [[0]] },
 *   { F: [[-1]], g: [-1], slope: [[2]], offset: [-2] },
 * ];
 * Math.abs((await polyhedralNorms(deadZone)).T[0][0]).toFixed(6); // => "0.500000"
 */
export async function polyhedralNorms(
  pieces: AffinePiece[],
  options?: PolyhedralNormOptions,
): Promise<PolyhedralNorms> {
  const all = parsePieces(pieces);
  const { rows: n, cols } = all[0].slope;
  const { S = identity(cols), ...rest } = parseOptions(options, {
    S: parseMatrix,
    ...STOP_CHECKS,
  });
  if (S.cols !== cols || unspanned(S).rows > 0)
    throw invalid(`S must have ${cols} independent columns, one for each entry of q.`);
  const job = new Job(rest);
  const regions: ReturnType<typeof programFor>[] = [];
  const cones: typeof regions = [];
  for (const piece of all) {
    const region = programFor(piece, S, false);
    if ((await region.lp.minimize(region.size, job)).status === "infeasible") continue;
    regions.push(region);
    cones.push(programFor(piece, S, true));
  }
  if (regions.length === 0) throw invalid("Every piece's region F q <= g is empty.");

  /** The images that reach past `level` along one of the rows. */
  const beyond = async (directions: Matrix, level: number): Promise<Matrix> => {
    const found = [zeros(0, n)];
    for (const direction of bothWays(directions)) {
      await requireTime(job);
      for (const { lp, p } of cones) {
        const result = await lp.maximize(along(direction, p), job);
        if (result.value(along(direction, p)) > level) found.push(rowVector(Float64Array.from(result.value(p))));
      }
    }
    return blocks(...found.map((row) => [row]));
  };
  let points = await beyond(identity(n), 0);
  for (let round = 0; round < n; round++)
    points = blocks([points], [await beyond(unspanned(points), ROOM * largest(points))]);
  const unit = largest(points) || Math.max(...all.map(({ slope }) => largest(slope))) || 1;
  points = blocks([points], [scaled(unspanned(points), THIN * unit)]);

  let T: Matrix;
  for (;;) {
    const hull = n > 1 ? hullOfPoints(scaled(points, 1 / unit), n, HULL) : null;
    if (hull === "too-large")
      throw new PeakgainError("too-large", `The ball of T needs more than ${HULL.capacity} simplices.`);
    if (hull === "broken") throw stalled();
    const normals = hull ? scaled(halfOfNormals(hull), 1 / unit) : build(1, 1, () => 1 / largest(points));
    T = pickRows(normals, await neededRows(normals, HULL.tolerance, job));
    const outside = await beyond(T, 1 + ROOM / 2);
    if (outside.rows === 0) break;
    points = blocks([points], [outside]);
  }
  T = scaled(T, 1 - ROOM);
  let offset = 0;
  for (const direction of bothWays(T)) {
    for (const { lp, p, size } of regions) {
      const excess = along(direction, p).minus(size);
      offset = Math.max(offset, (await lp.maximize(excess, job)).value(excess));
    }
  }
  return { T: toRows(T), S: toRows(S), offset: offset * (1 + ROOM) };
}
