// The convex hull of points +-p, as a triangulated boundary, by the beneath-beyond method.
//
// Coplanar points are the rule here. Each point is therefore moved along its own ray by a tiny random share, its
// "height", and sides are decided in double-double. No n + 1 points then share a facet, the triangulations of
// neighbouring facets agree, and no simplex is flat: the hyperplane of a flat one would pass through the origin.
import { allocate, create, List } from "../arena";
import { Wide, wide, wideZeros } from "../linalg/double-double";
import { Matrix, uninitialized } from "../linalg/matrix";
import { dot, scaleInto } from "../linalg/vector";
import { scatter } from "./edges";
import { measure, solveWide, turn } from "./hyperplane";

export const SOUND: i32 = 0;
export const TOO_LARGE: i32 = 1;
/** The points span no full dimension, or the arithmetic has failed. */
export const BROKEN: i32 = 2;

/** The states of a simplex. */
export const UNUSED: i32 = 0;
export const UNTESTED: i32 = 1;
export const TESTED: i32 = 2;
const VISIBLE: i32 = 3;

function integers(length: i32): List<i32> {
  return changetype<List<i32>>(allocate(4 * f64(length)));
}

@unmanaged
export class Hull {
  n: i32;
  status: i32;
  joggle: f64;
  /** Rows 2k and 2k + 1 are opposite. Columns past the n-th are carried along. */
  points!: Matrix;
  pointCount: i32;
  /** For each simplex its n points, and the simplex across from each. */
  corners!: List<i32>;
  neighbours!: List<i32>;
  /** The simplex lies in the hyperplane normal'x = 1. */
  normals!: Wide;
  states!: List<i32>;
  /** Simplices at or past this index have never been used. */
  end: i32;
  spare!: List<i32>;
  spareCount: i32;
  visible!: List<i32>;
  created!: List<i32>;
  system!: Wide;

  @inline height(point: i32): f64 {
    return this.joggle * scatter(point >> 1);
  }

  @inline corner(simplex: i32, k: i32): i32 {
    return this.corners.get(simplex * this.n + k);
  }

  @inline neighbour(simplex: i32, k: i32): i32 {
    return this.neighbours.get(simplex * this.n + k);
  }

  @inline reach(simplex: i32, point: i32): f64 {
    return dot(this.n, this.normals.hi.row(simplex), this.points.row(point));
  }

  /** Leaves how far the point lies beyond the simplex in entry `to` of the system. */
  @inline measure(point: i32, simplex: i32, to: i32): void {
    measure(this.normals, simplex, this.points.row(point), this.height(point), this.system, to);
  }

  sees(point: i32, simplex: i32): bool {
    this.measure(point, simplex, 0);
    return this.system.hi.item(0) > 0;
  }

  placeOf(simplex: i32, point: i32): i32 {
    let k = 0;
    while (k < this.n && this.corner(simplex, k) !== point) k++;
    return k;
  }

  /** Finds the hyperplane of a simplex whose corners are set. */
  span(simplex: i32): void {
    const n = this.n;
    const M = this.system;
    for (let i = 0; i < n; i++) {
      const point = this.corner(simplex, i);
      for (let j = 0; j <= n; j++) {
        M.hi.set(i, j, j < n ? this.points.get(point, j) : 1);
        M.lo.set(i, j, 0);
      }
      M.accumulate(i * (n + 1) + n, this.height(point), 0);
    }
    if (!solveWide(M)) this.status = BROKEN;
    for (let j = 0; j < n; j++) {
      this.normals.hi.set(simplex, j, M.hi.get(j, n));
      this.normals.lo.set(simplex, j, M.lo.get(j, n));
    }
    this.states.set(simplex, UNTESTED);
  }

  /** Accepts the point that has been written to the next free row, and its opposite. */
  acceptPair(): void {
    scaleInto(this.points.cols, -1, this.points.row(this.pointCount), this.points.row(this.pointCount + 1));
    this.pointCount += 2;
    if (this.pointCount + 2 > this.points.rows) this.status = TOO_LARGE;
  }

  /** The first hull, of n independent pairs: bit k of a simplex says which of the k-th pair it has. */
  startFromPairs(): void {
    const n = this.n;
    this.end = 1 << n;
    for (let simplex = 0; simplex < this.end; simplex++) {
      for (let k = 0; k < n; k++) {
        this.corners.set(simplex * n + k, 2 * k + ((simplex >> k) & 1));
        this.neighbours.set(simplex * n + k, simplex ^ (1 << k));
      }
      this.span(simplex);
    }
  }

  /** A simplex that the point sees, or -1. Climbing from `start` nearly always finds one. */
  seenBy(point: i32, start: i32): i32 {
    for (let current = -1, best = start; best !== current; ) {
      current = best;
      if (this.sees(point, current)) return current;
      for (let k = 0; k < this.n; k++) {
        const next = this.neighbour(current, k);
        if (this.reach(next, point) > this.reach(best, point)) best = next;
      }
    }
    for (let s = 0; s < this.end; s++)
      if (this.states.get(s) !== UNUSED && this.reach(s, point) > 1 && this.sees(point, s)) return s;
    return -1;
  }

  /** Marks the simplices that the point sees, which are connected, and returns their number. */
  markVisible(point: i32, seed: i32): i32 {
    let count = 1;
    this.visible.set(0, seed);
    this.states.set(seed, VISIBLE);
    for (let done = 0; done < count; done++) {
      for (let k = 0; k < this.n; k++) {
        const next = this.neighbour(this.visible.get(done), k);
        if (this.states.get(next) === VISIBLE || !this.sees(point, next)) continue;
        this.states.set(next, VISIBLE);
        this.visible.set(count++, next);
      }
    }
    return count;
  }

  /** Joins the point to the ridge of `old` across from its k-th corner. The new simplex takes over both its sides. */
  cone(point: i32, old: i32, k: i32): i32 {
    const n = this.n;
    const simplex = this.spareCount > 0 ? this.spare.get(--this.spareCount) : this.end++;
    const outer = this.neighbour(old, k);
    for (let j = 0; j < n; j++) {
      this.corners.set(simplex * n + j, j === k ? point : this.corner(old, j));
      this.neighbours.set(simplex * n + j, j === k ? outer : old);
      if (this.neighbour(outer, j) === old) this.neighbours.set(outer * n + j, simplex);
    }
    this.neighbours.set(old * n + k, simplex);
    this.measure(point, old, 0);
    this.measure(point, outer, 1);
    turn(this.normals, old, outer, this.system, simplex);
    this.states.set(simplex, UNTESTED);
    return simplex;
  }

  /** Finds the other new simplices next to a new one, by turning about each shared face through the visible ones. */
  link(simplex: i32, point: i32): void {
    const n = this.n;
    const apex = this.placeOf(simplex, point);
    for (let k = 0; k < n; k++) {
      if (k === apex) continue;
      let current = this.neighbour(simplex, k);
      let behind = this.corner(current, apex);
      let ahead = this.corner(simplex, k);
      for (let turns = 0; this.states.get(current) === VISIBLE; turns++) {
        const place = this.placeOf(current, ahead);
        if (place === n || turns > this.end) {
          this.status = BROKEN;
          return;
        }
        const next = this.neighbour(current, place);
        ahead = behind;
        for (let j = 0; j < n; j++) if (this.neighbour(next, j) === current) behind = this.corner(next, j);
        current = next;
      }
      this.neighbours.set(simplex * n + k, current);
    }
  }

  /** Adds a point, looking first at the simplex `near`. Returns a simplex of the new hull. */
  insert(point: i32, near: i32): i32 {
    const seed = this.seenBy(point, near);
    if (seed < 0) return near;
    const seen = this.markVisible(point, seed);
    let made = 0;
    for (let v = 0; v < seen; v++) {
      const old = this.visible.get(v);
      for (let k = 0; k < this.n; k++) {
        if (this.states.get(this.neighbour(old, k)) === VISIBLE) continue;
        if (this.spareCount === 0 && this.end === this.normals.hi.rows) this.status = TOO_LARGE;
        if (this.status !== SOUND) return near;
        this.created.set(made++, this.cone(point, old, k));
      }
    }
    if (made === 0) this.status = BROKEN;
    for (let c = 0; c < made; c++) this.link(this.created.get(c), point);
    for (let v = 0; v < seen; v++) {
      this.states.set(this.visible.get(v), UNUSED);
      this.spare.set(this.spareCount++, this.visible.get(v));
    }
    return this.created.get(0);
  }
}

/** An empty hull in n dimensions, for points of `width` numbers and up to `capacity` simplices. */
export function emptyHull(n: i32, width: i32, capacity: i32, joggle: f64): Hull {
  const hull = create<Hull>();
  hull.n = n;
  hull.joggle = joggle;
  hull.status = n > 24 || 1 << n > capacity ? TOO_LARGE : SOUND;
  hull.points = uninitialized(2 * capacity + 2 * n + 4, width);
  hull.corners = integers(capacity * n);
  hull.neighbours = integers(capacity * n);
  hull.normals = wide(uninitialized(capacity, n), uninitialized(capacity, n));
  hull.states = integers(capacity);
  hull.spare = integers(capacity);
  hull.visible = integers(capacity);
  hull.created = integers(capacity);
  hull.system = wideZeros(n, n + 1);
  return hull;
}
