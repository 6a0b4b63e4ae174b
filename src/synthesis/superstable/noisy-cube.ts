// The row-by-row bound where the measurements have noise. K then multiplies w as well, and only for a fixed half-width
// is the invariance of a cube a linear condition.
import { largest, type Matrix, range } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import type { Job } from "../../solvers/job.js";
import { boxObjective } from "./cone.js";
import { leverage, type StaticProblem } from "./problem.js";
import { type Candidate, candidate, type Found, GainProgram } from "./program.js";

/** In continuous time an entry of K may change A by this many times its size. A gain near that is taken as infinite. */
const CEILING = 1e4;
/** Every row keeps this share of the safe loop's margin, even if no disturbance reaches it. */
const FLOOR = 1e-6;
/** Steps by Dinkelbach's method, which usually needs four or five, before bisection takes over. */
const FAST_STEPS = 8;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The programs for cubes of any half-width, around one superstable loop. */
class Cubes {
  readonly #problem: StaticProblem;
  readonly #job: Job;
  readonly #safe: Candidate;
  readonly #leverage: Matrix;
  readonly #ceiling: number;

  constructor(problem: StaticProblem, safe: Candidate, job: Job) {
    this.#problem = problem;
    this.#job = job;
    this.#safe = safe;
    this.#leverage = leverage(problem);
    this.#ceiling = problem.dt > 0 ? Infinity : CEILING * Math.max(problem.rate, this.#effect(safe.K));
  }

  nearCeiling({ K }: Candidate): boolean {
    return this.#effect(K) > this.#ceiling / 2;
  }

  /** The gain that has the most margin to spare on this cube, in shares of `weights`. */
  roomiest(width: number, weights: readonly number[]): Promise<Candidate | null> {
    const program = new GainProgram(this.#problem);
    const spare = program.lp.variable("the spare margin", { max: 1 });
    this.#requireCube(program, width, (i) => spare.times(weights[i]));
    return this.#solve(program, spare.times(-1));
  }

  smallestGain(width: number, margin: number): Promise<Candidate | null> {
    const program = new GainProgram(this.#problem);
    this.#requireCube(program, width, () => Affine.of(0), margin);
    return this.#solve(program, program.size());
  }

  smallestOutput(width: number): Promise<Candidate | null> {
    const program = new GainProgram(this.#problem);
    const { lp } = program;
    this.#requireCube(program, width, () => Affine.of(0));
    const outputs = this.#problem.plants.flatMap(({ C1, C2, D11, D12, D21 }) => {
      const direct = program.closed(D11, D12, D21);
      return program.closed(C1, D12, C2).map((row, i) => lp.norm1(direct[i]).plus(lp.norm1(row), width));
    });
    return this.#solve(program, lp.max(outputs));
  }

  #effect(K: Matrix): number {
    return K.data.reduce((peak, x, k) => Math.max(peak, Math.abs(x) * this.#leverage.data[k]), 0);
  }

  #requireCube(program: GainProgram, width: number, spare: (row: number) => Affine, floor = 0): void {
    const { lp, Y } = program;
    for (const plant of this.#problem.plants) {
      const inputs = program.closed(plant.B1, plant.B2, plant.D21);
      for (const [i, { margin }] of program.margins(plant).entries()) {
        lp.atLeast(margin, spare(i).plus(lp.norm1(inputs[i]), 1 / width));
        lp.atLeast(margin, Math.max(floor, FLOOR * this.#safe.margin));
      }
    }
    if (this.#ceiling === Infinity) return;
    for (const [k, entry] of Y.flat().entries()) {
      lp.atMost(entry, this.#ceiling / this.#leverage.data[k]);
      lp.atLeast(entry, -this.#ceiling / this.#leverage.data[k]);
    }
  }

  async #solve(program: GainProgram, objective: Affine): Promise<Candidate | null> {
    if (this.#job.expired) return null;
    const result = await program.lp.minimize(objective, this.#job);
    const loop = result.status === "optimal" ? candidate(this.#problem, program.read(result)) : null;
    return loop && loop.margin > 0 ? loop : null;
  }
}

/** The least value that golden-section search finds, after a scan of whole numbers for a start. */
async function scan(value: (x: number) => Promise<number>, reach: number, steps: number): Promise<void> {
  const values: number[] = [];
  for (const x of range(reach)) values.push(await value(x));
  const centre = values.indexOf(Math.min(...values));
  let [low, high] = [Math.max(0, centre - 1), centre + 1];
  let inner = low + GOLDEN * (high - low);
  let best = await value(inner);
  for (let step = 0; step < steps; step++) {
    const x = low + high - inner;
    const next = await value(x);
    const worse = next < best ? inner : x;
    if (next < best) [inner, best] = [x, next];
    if (worse < inner) low = worse;
    else high = worse;
  }
}

export async function smallestNoisyCube(
  problem: StaticProblem,
  safe: Candidate,
  tolerance: number,
  job: Job,
): Promise<Found> {
  const cubes = new Cubes(problem, safe, job);
  const { measure } = boxObjective(problem, "common");
  const widthOf = (loop: Candidate): number => measure(loop).units[0];
  const negligible = 1e-12 * widthOf(safe);
  let [best, lower] = [safe, 0];
  for (let step = 0; widthOf(best) > Math.max(negligible, lower / (1 - tolerance / 2)) && !job.expired; step++) {
    const width = widthOf(best);
    const probe = step < FAST_STEPS || step % 2 === 1 ? width * (1 - tolerance / 4) : (lower + width) / 2;
    const next = await cubes.roomiest(probe, best.margins);
    if (next && widthOf(next) < width) best = next;
    if (widthOf(best) > probe) lower = probe;
    job.report({ lower: 0, upper: measure(best).cost });
  }

  const smallest = Math.max(negligible, widthOf(best)) * (1 + 1e-9);
  // Where u is part of z, a larger cube may need less of it.
  const weighsControl = problem.plants.some(({ D12 }) => largest(D12) > 0);
  const outputAt = async (doublings: number): Promise<number> => {
    const loop = await cubes.smallestOutput(smallest * 2 ** doublings);
    if (loop && measure(loop).cost < measure(best).cost) best = loop;
    return loop ? measure(loop).cost : Infinity;
  };
  if (weighsControl && smallest > 0) await scan(outputAt, 12, 24);
  else if (cubes.nearCeiling(best)) {
    const smaller = await cubes.smallestGain(smallest, Math.min(best.margin, safe.margin) / 2);
    if (smaller && widthOf(smaller) <= smallest * (1 + tolerance / 4)) best = smaller;
  }
  if (job.expired) return { best, optimum: null, shortfall: "time" };
  return cubes.nearCeiling(best)
    ? { best, optimum: null, shortfall: "infinite" }
    : { best, optimum: measure(best).cost };
}
