// Growing a hull from the inside. An oracle has a method `furthest(direction, point)`, which writes the point of its
// set that lies furthest in a direction and returns how far that is, or NaN.
import { create, list } from "../arena";
import { checkpoint } from "../host";
import { identity, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { axpy, copyVector, dot, euclidean, scaleInto } from "../linalg/vector";
import { scatter } from "./edges";
import { BROKEN, Hull, SOUND, TESTED, UNTESTED, UNUSED } from "./hull";

/** A set that is thinner than this, relative to its length, counts as flat. */
const FLAT: f64 = 1e-13;

/** Starts the hull from points of which each lies furthest from the span of those before it. */
export function start<Oracle>(hull: Hull, oracle: Oracle): void {
  const n = hull.n;
  const open = identity(n);
  const direction = zeros(1, n);
  let length = 0.0;
  for (let k = 0; k < n && hull.status === SOUND; k++) {
    let best = 0;
    for (let i = 1; i < n; i++) if (euclidean(n, open.row(i)) > euclidean(n, open.row(best))) best = i;
    const point = hull.points.row(hull.pointCount);
    const distance = oracle.furthest(open.row(best), point);
    length = max(length, distance);
    if (!(distance > FLAT * length && distance < Infinity)) hull.status = BROKEN;
    hull.acceptPair();
    // What is left of the open directions is at right angles to every point so far.
    scaleInto(n, 1 / dot(n, open.row(best), point), open.row(best), direction.data);
    for (let i = 0; i < n; i++) axpy(n, -dot(n, open.row(i), point), direction.data, open.row(i));
    scaleInto(n, 0, open.row(best), open.row(best));
  }
  if (hull.status === SOUND) hull.startFromPairs();
}

/** Adds the oracle's points until none lies beyond a simplex by more than the share `tolerance`. */
export function grow<Oracle>(hull: Hull, oracle: Oracle, tolerance: f64): void {
  const n = hull.n;
  // Of two opposite simplices, only the one on the positive side of this direction is tested.
  const side = zeros(1, n);
  for (let j = 0; j < n; j++) side.setItem(j, 0.5 + scatter(j));
  for (let s = 0; s < hull.end; s++) if (hull.states.get(s) === TESTED) hull.states.set(s, UNTESTED);
  for (let changed = true; changed; ) {
    changed = false;
    for (let s = 0; s < hull.end; s++) {
      if (hull.status !== SOUND) return;
      if (hull.states.get(s) !== UNTESTED) continue;
      hull.states.set(s, TESTED);
      const normal = hull.normals.hi.row(s);
      if (dot(n, normal, side.data) < -1e-9 * euclidean(n, normal)) continue;
      const point = hull.pointCount;
      const reach = oracle.furthest(normal, hull.points.row(point));
      if (reach <= 1 + tolerance) continue;
      if (!(reach < Infinity)) hull.status = BROKEN;
      hull.acceptPair();
      const near = hull.status === SOUND ? hull.insert(point, s) : s;
      if (hull.status === SOUND) hull.insert(point + 1, near);
      if ((point & 63) === 0) checkpoint();
      changed = true;
    }
  }
}

@unmanaged
export class Boundary {
  /** The status, and the number of pairs that the last oracle added. */
  facts!: Matrix;
  /** The vertices, with rows 2k and 2k + 1 opposite. */
  points!: Matrix;
  normals!: Matrix;
  corners!: Matrix;
  neighbours!: Matrix;
}

/** The hull with its points and simplices numbered afresh, without those that have come to lie inside. */
export function boundaryOf(hull: Hull, added: i32): Boundary {
  const n = hull.n;
  const result = create<Boundary>();
  result.facts = zeros(1, 2);
  result.facts.setItem(0, hull.status);
  result.facts.setItem(1, added);
  if (hull.status !== SOUND) return result;
  const simplexNumbers = list<i32>(hull.end);
  const pairNumbers = list<i32>(hull.pointCount >> 1);
  let simplices = 0;
  for (let s = 0; s < hull.end; s++) {
    if (hull.states.get(s) === UNUSED) continue;
    simplexNumbers.set(s, simplices++);
    for (let k = 0; k < n; k++) pairNumbers.set(hull.corner(s, k) >> 1, 1);
  }
  const width = hull.points.cols;
  result.points = uninitialized(hull.pointCount, width);
  let pairs = 0;
  for (let pair = 0; 2 * pair < hull.pointCount; pair++) {
    if (pairNumbers.get(pair) === 0) continue;
    copyVector(2 * width, hull.points.row(2 * pair), result.points.row(2 * pairs));
    pairNumbers.set(pair, pairs++);
  }
  result.points.rows = 2 * pairs;
  result.normals = uninitialized(simplices, n);
  result.corners = uninitialized(simplices, n);
  result.neighbours = uninitialized(simplices, n);
  for (let s = 0; s < hull.end; s++) {
    if (hull.states.get(s) === UNUSED) continue;
    const row = simplexNumbers.get(s);
    copyVector(n, hull.normals.hi.row(s), result.normals.row(row));
    for (let k = 0; k < n; k++) {
      const point = hull.corner(s, k);
      result.corners.set(row, k, 2 * pairNumbers.get(point >> 1) + (point & 1));
      result.neighbours.set(row, k, simplexNumbers.get(hull.neighbour(s, k)));
    }
  }
  return result;
}
