// Proves a level for the outputs of a system that switches among vertices, by claims that imply each other.
//
// A claim says |c x| <= level - s for every state x that is reached from rest while the current parameters lie in one
// region. It holds if, for each vertex of each region that can come before, (c A, s + |c B|_1) holds in that region.
// A claim that the accepted ones imply needs no more proof. The rest are accepted in turn, the furthest out first.
import { create, List, list } from "../arena";
import { now } from "../host";
import { Matrix, view, zeros } from "../linalg/matrix";
import { copyVector, scaleInto, sumOfAbsolutes } from "../linalg/vector";
import { stepBack } from "./family";
import { Gauge, gaugeOfBox } from "./gauge";
import { Table, tableOf } from "./table";

/** Each step is taken this much larger, which covers rounding and makes the proof one of exponential stability. */
const MARGIN: f64 = 2e-11;
/** A claim this far inside the box comes from a state that grows. */
const RUNAWAY: f64 = 1e12;

@unmanaged
export class Switching {
  /** One [A B; C D] in each row, sorted by region. */
  vertices!: Matrix;
  /** For each region: its first vertex, the vertex after its last, and the two ends of each parameter. */
  regions!: Matrix;
  maxSteps!: Matrix;
  /** The half-widths of a box for the states. */
  box!: Matrix;
  /** For each row of [A B; C D], the factor with which it must stay below the level. 0 leaves it out. */
  roots!: Matrix;
}

@unmanaged
export class Progress {
  /** Rows (parent, vertex, s, c). A parent of -1 - i is row i of the vertex itself. */
  accepted!: Matrix;
  /** A heap of rows (how far out, parent, vertex). The level is proved when it is empty. */
  waiting!: Matrix;
  /** (parent, vertex) of a claim whose sum has passed the alarm. */
  refuted: Matrix | null;
}

@unmanaged
class Closure {
  system!: Switching;
  level: f64;
  alarm: f64;
  accepted!: Table;
  waiting!: Table;
  refuted: Matrix | null;
  regionOf!: List<i32>;
  gauges!: List<Gauge>;
  vertex!: Matrix;
  /** The claim under test. */
  row!: Matrix;
  sum: f64;

  /** Forms a claim, and returns the factor by which the accepted ones fall short of it. */
  excess(parent: i32, vertex: i32): f64 {
    const n = this.system.box.size;
    const row = this.row;
    this.vertex.data = this.system.vertices.row(vertex);
    if (parent < 0) scaleInto(row.size, this.system.roots.item(-1 - parent), this.vertex.row(-1 - parent), row.data);
    else stepBack(this.accepted.matrix.at(parent, 3), this.vertex, n, row.data);
    scaleInto(n, 1 + MARGIN, row.data, row.data);
    this.sum = (parent < 0 ? 0 : this.accepted.matrix.get(parent, 2)) + sumOfAbsolutes(row.size - n, row.at(0, n));
    let onBox = 0.0;
    for (let i = 0; i < n; i++) onBox += abs(row.item(i)) * this.system.box.item(i);
    if (!(this.sum <= this.alarm && onBox <= RUNAWAY * this.level)) {
      const refuted = zeros(1, 2);
      refuted.setItem(0, parent);
      refuted.setItem(1, vertex);
      this.refuted = refuted;
      return 0;
    }
    const room = (this.level - this.sum) * (1 + 0.5 * MARGIN);
    if (onBox <= room) return 0;
    const gauge = this.gauges.get(this.regionOf.get(vertex)).measure(row.data, room);
    return (Number.isFinite(gauge) ? min(gauge, onBox) : onBox) / room;
  }

  wait(excess: f64, parent: i32, vertex: i32): void {
    if (excess <= 1) return;
    const k = this.waiting.append();
    this.waiting.matrix.set(k, 0, excess);
    this.waiting.matrix.set(k, 1, parent);
    this.waiting.matrix.set(k, 2, vertex);
    this.waiting.siftUp();
  }

  considerRegion(parent: i32, region: i32): void {
    const end = i32(this.system.regions.get(region, 1));
    for (let v = i32(this.system.regions.get(region, 0)); v < end && !this.refuted; v++) {
      this.wait(this.excess(parent, v), parent, v);
    }
  }

  /** Regions that are just the largest step apart are not joined: sequences with smaller steps come as close. */
  joins(first: i32, second: i32): bool {
    const regions = this.system.regions;
    for (let i = 0, k = 2; k < regions.cols; i++, k += 2) {
      const gap = max(
        regions.get(first, k) - regions.get(second, k + 1),
        regions.get(second, k) - regions.get(first, k + 1),
      );
      if (gap >= this.system.maxSteps.item(i)) return false;
    }
    return true;
  }

  remember(claim: i32): void {
    const claims = this.accepted.matrix;
    const gauge = this.gauges.get(this.regionOf.get(i32(claims.get(claim, 1))));
    gauge.add(claims.at(claim, 3), 1 / (this.level - claims.get(claim, 2)));
  }

  /** Takes the top of the heap, and accepts it unless it has come to be implied. */
  advance(): void {
    const heap = this.waiting.matrix;
    const parent = i32(heap.get(0, 1));
    const vertex = i32(heap.get(0, 2));
    this.waiting.dropTop();
    const excess = this.excess(parent, vertex);
    if (excess <= 1 || (heap.rows > 0 && excess - 1 < 0.8 * (heap.get(0, 0) - 1))) {
      this.wait(excess, parent, vertex);
      return;
    }
    const claim = this.accepted.append();
    const claims = this.accepted.matrix;
    claims.set(claim, 0, parent);
    claims.set(claim, 1, vertex);
    claims.set(claim, 2, this.sum);
    copyVector(claims.cols - 3, this.row.data, claims.at(claim, 3));
    this.remember(claim);
    for (let region = 0; region < this.system.regions.rows; region++) {
      if (this.joins(region, this.regionOf.get(vertex))) this.considerRegion(claim, region);
    }
  }
}

/** Goes on with a proof until it is complete, is refuted or the clock passes `pause`. With no claims, it starts one. */
export function extendProof(
  system: Switching,
  level: f64,
  alarm: f64,
  accepted: Matrix,
  waiting: Matrix,
  pause: f64,
): Progress {
  const closure = create<Closure>();
  const regions = system.regions;
  closure.system = system;
  closure.level = level;
  closure.alarm = alarm;
  closure.accepted = tableOf(accepted);
  closure.waiting = tableOf(waiting);
  closure.vertex = view(system.roots.size, system.vertices.cols / system.roots.size, 0);
  closure.row = zeros(1, closure.vertex.cols);
  closure.regionOf = list<i32>(system.vertices.rows);
  closure.gauges = list<Gauge>(regions.rows);
  for (let region = 0; region < regions.rows; region++) {
    closure.gauges.set(region, gaugeOfBox(system.box));
    for (let v = i32(regions.get(region, 0)); v < i32(regions.get(region, 1)); v++) closure.regionOf.set(v, region);
  }
  for (let claim = 0; claim < accepted.rows; claim++) closure.remember(claim);
  const starts = accepted.rows + waiting.rows === 0;
  for (let i = 0; starts && i < system.roots.size; i++) {
    for (let region = 0; system.roots.item(i) > 0 && region < regions.rows; region++)
      closure.considerRegion(-1 - i, region);
  }
  for (let turn = 1; waiting.rows > 0 && !closure.refuted && (turn % 8 > 0 || now() < pause); turn++) closure.advance();
  const progress = create<Progress>();
  progress.accepted = accepted;
  progress.waiting = waiting;
  progress.refuted = closure.refuted;
  return progress;
}
