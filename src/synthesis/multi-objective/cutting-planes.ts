// Kelley's cutting planes on one warm-started program. Neither the taps nor the multipliers that come out are trusted.
import { largest, type Matrix, rowVector } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type LinearSolution, type Simplex, withSimplex } from "../../solvers/lp.js";
import { type Cut, rowOf } from "./cuts.js";
import type { Layout } from "./layout.js";
import { baseProgram, compressed } from "./program.js";
import { type Finding, type GainSeparator, Separator } from "./separation.js";

export interface Settings {
  /** The share of the cost that may be lost to the cuts' coarseness, and again to the margin. */
  readonly accuracy: number;
  /** The share by which the bounds are tightened at first. Unless `fixedMargin`, it shrinks where it costs too much. */
  readonly margin: number;
  readonly fixedMargin?: boolean;
  /** A limit on each tap. Unless `fixedBox`, it grows while it matters. */
  readonly box: number;
  readonly fixedBox?: boolean;
  readonly gains: GainSeparator | null;
  /** Cuts to start with. */
  readonly cuts: readonly Cut[];
}

export interface Outcome {
  readonly layout: Layout;
  /** The best taps that met every bound, if any did, and their cost. */
  readonly q: Matrix | null;
  readonly cost: number;
  /** The last program's optimum and taps, and its multipliers: of its first rows, and of the cuts that it kept. */
  readonly objective: number;
  readonly vertex: Matrix;
  readonly multipliers: Float64Array;
  readonly cuts: readonly { readonly cut: Cut; readonly weight: number }[];
  readonly margin: number;
}

const MAX_ROUNDS = 300;
const MAX_BOX = 1e5;
/** Below this, a margin is lost in the solver's tolerance. */
const LEAST_MARGIN = 1e-8;
/** A cut is dropped after this many rounds without a multiplier. */
const PATIENCE = 6;

class Planes {
  readonly #layout: Layout;
  readonly #simplex: Simplex;
  readonly #settings: Settings;
  readonly #separator: Separator;
  readonly #first: number;
  #live: { cut: Cut; idle: number }[] = [];
  #box: number;
  #margin: number;
  #best: { x: Float64Array; cost: number } | null = null;

  constructor(layout: Layout, simplex: Simplex, settings: Settings) {
    this.#layout = layout;
    this.#simplex = simplex;
    this.#settings = settings;
    this.#separator = new Separator(layout, settings.gains);
    this.#first = simplex.rows;
    this.#box = settings.box;
    this.#margin = settings.margin;
  }

  async run(job: Job): Promise<Outcome | "infeasible" | null> {
    const { accuracy } = this.#settings;
    await job.attempt(() => this.#add(this.#settings.cuts));
    let outcome: Outcome | null = null;
    let centre: Float64Array = new Float64Array();
    for (let round = 0; round < MAX_ROUNDS && !job.expired; round++) {
      const status = await this.#solve();
      if (status === "infeasible" && this.#loosen()) continue;
      if (status !== "optimal") return status === "infeasible" && !this.#best ? status : outcome;
      const [solution, objective] = [this.#simplex.solution(), this.#simplex.objective()];
      const { x, reducedCosts } = solution;
      // Cuts at the running mean of the vertices keep the next ones from jumping about.
      centre = outcome ? centre.map((value, k) => (value + x[k]) / 2) : x;
      const cuts = await job.attempt(() => [...new Set([x, centre])].flatMap((point) => this.#examine(point)));
      if (!cuts) break;
      outcome = this.#outcome(solution, objective);
      const allowed = accuracy * objective + 1e-9;
      const price = this.#settings.fixedMargin ? 0 : this.#margin * reducedCosts[this.#layout.margin];
      const isSolved = cuts.length === 0 || outcome.cost <= objective + allowed;
      if (price > 1.5 * allowed && this.#margin > LEAST_MARGIN && (isSolved || price > 10 * allowed)) {
        this.#margin = Math.max(LEAST_MARGIN, this.#margin * Math.max(0.1, allowed / price));
      } else if (isSolved) {
        const squeeze = largest(rowVector(reducedCosts.subarray(0, this.#layout.unknowns)));
        if (squeeze * this.#box < 0.1 * allowed || !this.#widen()) break;
      }
      this.#prune();
      await job.attempt(() => this.#add(cuts));
    }
    return outcome;
  }

  #solve(): ReturnType<Simplex["solve"]> {
    const box = new Float64Array(this.#layout.unknowns).fill(this.#box);
    this.#simplex.setBounds(
      0,
      box.map((limit) => -limit),
      box,
    );
    this.#simplex.setBounds(this.#layout.margin, [this.#margin], [this.#margin]);
    return this.#simplex.solve();
  }

  #widen(): boolean {
    if (this.#settings.fixedBox || this.#box >= MAX_BOX) return false;
    this.#box *= 10;
    return true;
  }

  /** Gives up what the program added to the user's demands. False once nothing is left of that. */
  #loosen(): boolean {
    const hadMargin = this.#margin > LEAST_MARGIN && !this.#settings.fixedMargin;
    if (hadMargin) this.#margin = Math.max(LEAST_MARGIN, this.#margin / 5);
    return this.#widen() || hadMargin;
  }

  /** Remembers the point if it is the best so far, and returns the cuts that it violates. */
  #examine(x: Float64Array): Cut[] {
    const { problem, shape } = this.#layout;
    const fineness = Math.min(this.#settings.accuracy, this.#margin > 0 ? this.#margin : Infinity) / 4;
    const findings: Finding[] = this.#separator.examine(x, fineness);
    const breaches = findings.map(({ value }, t) =>
      t < problem.norms.length ? value / problem.norms[t].bound - 1 + this.#margin / 2 : value,
    );
    const breach = Math.max(0, ...breaches);
    const sum = problem.norms.reduce((total, { weight }, t) => total + weight * findings[t].value, 0);
    const cost = shape.elastic ? breach : breach > 0 ? Infinity : sum;
    if (cost < (this.#best?.cost ?? Infinity)) this.#best = { x, cost };
    return findings.flatMap(({ cuts }) => cuts);
  }

  #add(cuts: readonly Cut[]): void {
    const key = (cut: Cut): unknown => (cut.kind === "wall" ? `${cut.of} ${cut.time} ${cut.side}` : cut);
    const known = new Set(this.#live.map(({ cut }) => key(cut)));
    const fresh = cuts.filter((cut) => !known.has(key(cut)) && known.add(key(cut)));
    if (fresh.length === 0) return;
    const { matrix, lower, upper } = compressed(fresh.map((cut) => rowOf(this.#layout, cut)));
    this.#simplex.addRows(matrix, lower, upper);
    for (const cut of fresh) this.#live.push({ cut, idle: 0 });
  }

  #prune(): void {
    const slack = this.#simplex.slackRows();
    const dropped: number[] = [];
    this.#live = this.#live.filter((entry, k) => {
      entry.idle = slack[this.#first + k] ? entry.idle + 1 : 0;
      const isSpent = entry.idle > PATIENCE && (entry.cut.kind === "atom" || entry.cut.kind === "tangent");
      if (isSpent) dropped.push(this.#first + k);
      return !isSpent;
    });
    this.#simplex.deleteRows(dropped);
  }

  #outcome({ x, multipliers }: LinearSolution, objective: number): Outcome {
    const layout = this.#layout;
    return {
      layout,
      q: this.#best && layout.taps(this.#best.x),
      cost: this.#best?.cost ?? Infinity,
      objective,
      vertex: layout.taps(x),
      multipliers,
      cuts: this.#live.map(({ cut }, k) => ({ cut, weight: -multipliers[this.#first + k] })),
      margin: this.#margin,
    };
  }
}

/** "infeasible" is the solver's word on these taps alone. Null if it failed or the time ended before any result. */
export function cuttingPlanes(layout: Layout, settings: Settings, job: Job): Promise<Outcome | "infeasible" | null> {
  return withSimplex(baseProgram(layout), job, (simplex) => new Planes(layout, simplex, settings).run(job));
}
