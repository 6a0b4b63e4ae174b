// The integral of |c exp(A t) b| and its gradient in A, b and c: forwards over panels whose length follows the response,
// and backwards by the adjoint of the same steps. A panel costs about 6 n^2 flops in all.
import { create, List, list } from "../arena";
import { checkpoint } from "../host";
import { clear, copy, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { axpy, copyVector, dot, largest, sumOfAbsolutes } from "../linalg/vector";
import { Ladder, LEVELS } from "./ladder";
import { NODES, Quadrature, roughness, STEPS } from "./panel";

/** A panel is this many levels above its step. */
const SPAN = 3;
/** The roughness allowed on a panel, as a share of the integral so far. The error is about a thousandth of it. */
const ROUGHNESS: f64 = 5e-8;
const NEGLIGIBLE: f64 = 1e-11;
/** A response that takes more multiplications than this is too lightly damped to tune. */
const MAX_WORK: f64 = 6e7;

@unmanaged
class Panel {
  previous: usize;
  level: i32;
  isTail: bool;
  state!: Matrix;
  weights!: Matrix;
}

/** One entry's integral before the split and after it, the latter also with the sign of g, and its last panel. */
@unmanaged
export class Trace {
  body: f64;
  tail: f64;
  drift: f64;
  last: usize;
}

/** One output c. Its entries add their gradients to the same adjoints. */
@unmanaged
export class Sweep {
  ladder!: Ladder;
  rule!: Quadrature;
  /** For each level, the time before which its step would stride over a living mode. */
  opens!: Matrix;
  /** About the time that the slowest mode lasts. */
  lifetime: f64;
  /** The first samples, which the caller counts. */
  skipped: f64;
  /** The time, a power of two, from which the response counts as its tail. */
  split: f64;
  c!: Matrix;
  /** For each level: the rows that give a panel's samples from its first state, their adjoint, and that of the level. */
  samplers!: List<Matrix | null>;
  samplerAdjoints!: List<Matrix>;
  adjoints!: List<Matrix>;
  levels: i32;

  sampler(level: i32): Matrix {
    const known = this.samplers.get(level);
    if (known) return known;
    const n = this.c.size;
    this.ladder.reach(level + SPAN);
    for (; this.levels <= level + SPAN; this.levels++) this.adjoints.set(this.levels, zeros(n, n));
    const rows = uninitialized(NODES, n);
    copyVector(n, this.c.data, rows.data);
    for (let k = 1; k < NODES; k++) {
      copyVector(n, rows.row(k - 1), rows.row(k));
      addRowTimes(rows.row(k), 1, rows.row(k - 1), this.ladder.rungs.get(level));
    }
    this.samplers.set(level, rows);
    this.samplerAdjoints.set(level, zeros(NODES, n));
    return rows;
  }

  /** Follows the response to the input b. `known` is the rest of the entry's gain. Null at the limit of work. */
  integrate(b: Matrix, known: f64): Trace | null {
    const ladder = this.ladder;
    const n = b.size;
    const g = uninitialized(1, NODES);
    const reach = sumOfAbsolutes(n, this.c.data);
    const trace = create<Trace>();
    let state = b;
    let peak = 0.0;
    for (let time = 0.0, work = 0.0, level = ladder.first; ; work += f64(n * (n + NODES) + 100)) {
      const size = largest(n, state.data);
      const total = known + trace.body + trace.tail;
      peak = max(peak, size);
      if (reach * size * this.lifetime <= NEGLIGIBLE * total || size <= 1e-17 * peak) break;
      if (work > MAX_WORK || level + SPAN + 1 >= LEVELS || !(size < 1e200)) return null;
      const sampler = this.sampler(level);
      const step = ladder.step(level);
      for (let k = 0; k < NODES; k++) g.setItem(k, dot(n, sampler.row(k), state.data));
      const allowed = ROUGHNESS * (total / step + sumOfAbsolutes(NODES, g.data));
      const rough = roughness(g) - 1e-13 * reach * size;
      if (rough > allowed && level > ladder.first) {
        level--;
        continue;
      }
      const panel = create<Panel>();
      panel.previous = trace.last;
      panel.level = level;
      panel.isTail = time >= this.split;
      panel.state = state;
      panel.weights = zeros(1, NODES);
      trace.last = changetype<usize>(panel);
      if (time >= this.skipped) this.rule.weigh(g, step, ladder.discrete, panel.weights);
      const area = dot(NODES, panel.weights.data, g.data);
      if (panel.isTail) {
        trace.tail += area;
        trace.drift += Math.sign(g.item(0)) * area;
      } else trace.body += area;
      state = copy(state);
      addRowTimes(state.data, 1, panel.state.data, ladder.transposes.get(level + SPAN));
      time += STEPS * step;
      // Panels start at multiples of their length, so that one starts at the split.
      const longer = time / (2 * STEPS * step);
      if (512 * rough <= allowed && time >= this.opens.item(level + 1) && longer === floor(longer)) level++;
    }
    checkpoint();
    return trace;
  }

  /** Adds the gradient of the body or of the tail to the adjoints, and returns the one in b. */
  retrace(trace: Trace, ofTail: bool): Matrix {
    const n = this.c.size;
    const costate = zeros(n, 1);
    const later = uninitialized(1, n);
    for (let next = trace.last; next !== 0; ) {
      const panel = changetype<Panel>(next);
      next = panel.previous;
      const adjoint = this.adjoints.get(panel.level + SPAN);
      for (let i = 0; i < n; i++) axpy(n, costate.item(i), panel.state.data, adjoint.row(i));
      copyVector(n, costate.data, later.data);
      addRowTimes(costate.data, 1, later.data, this.ladder.rungs.get(panel.level + SPAN));
      if (panel.isTail !== ofTail) continue;
      const samples = this.samplerAdjoints.get(panel.level);
      for (let k = 0; k < NODES; k++) axpy(n, panel.weights.item(k), panel.state.data, samples.row(k));
      addRowTimes(costate.data, 1, panel.weights.data, this.sampler(panel.level));
    }
    return costate;
  }

  /** Empties the adjoints: returns their gradient in A, and adds that in c to `gradient`. */
  finish(gradient: usize): Matrix {
    const n = this.c.size;
    for (let level = 0; level < this.levels; level++) {
      const rows = this.samplers.get(level);
      if (!rows) continue;
      const bar = this.samplerAdjoints.get(level);
      for (let k = STEPS; k > 0; k--) {
        for (let i = 0; i < n; i++) axpy(n, rows.get(k - 1, i), bar.row(k), this.adjoints.get(level).row(i));
        axpy(n, 1, bar.row(k), bar.row(k - 1));
        addRowTimes(bar.row(k - 1), 1, bar.row(k), this.ladder.transposes.get(level));
      }
      axpy(n, 1, bar.data, gradient);
      clear(bar);
    }
    return this.levels > 0 ? this.ladder.descend(this.adjoints, this.levels - 1) : zeros(n, n);
  }

  begin(c: Matrix): void {
    this.c = c;
    this.samplers = list<Matrix | null>(LEVELS);
    this.samplerAdjoints = list<Matrix>(LEVELS);
    this.adjoints = list<Matrix>(LEVELS);
    this.levels = 0;
  }
}
