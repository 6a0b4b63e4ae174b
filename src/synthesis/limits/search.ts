// The search for the controller with the smallest ratio. Every candidate is judged on the specification itself.
import { hasConverged } from "../../analysis/bounds.js";
import {
  type Assessment,
  assess,
  checkTolerance,
  isPersistent,
  NEGLIGIBLE_RATIO,
} from "../../analysis/limits/assess.js";
import { Gains, secondsLeft } from "../../analysis/limits/gains.js";
import { extentOf, type Specification } from "../../analysis/limits/parse.js";
import { isFree } from "../../analysis/limits/persistent.js";
import { type Wiring, wire } from "../../analysis/limits/wiring.js";
import { PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { broadModel, innerModel, startingRatios, widestSwings, within } from "./models.js";
import { fixedOffsets, type Offsets, ratiosFor, steadyRatios, swingsAt } from "./offsets.js";
import { type Brief, designAtSamples, designScaled, type ScaledDesign } from "./scaled-design.js";
import { steadyRatio } from "./steady.js";

interface Settings {
  readonly tolerance: number;
  readonly maxOrder?: number;
  readonly signal?: AbortSignal;
}

const MAX_ROUNDS = 5;
/** The least milliseconds for a design that only has to reach a lower bound which is known already. */
const PATIENCE = 1000;
/** A design's time grows with its slowest lag, so the models take the first of these, in samples, that misses little. */
const LAGS = [40, 120, 400, 1200, Infinity];
const LITTLE = 0.05;
/** A peak between the samples that is this many times that at the samples. */
const COARSE = 1.1;
const SIMPLER =
  "With initial states, or a disturbance with a rate limit or a range that is not centred, the lower bound comes from a simpler problem.";
/** Milliseconds to judge a candidate that was found as the time ran out. */
const JUDGING = 1000;
/** A model is only a guide, and is not worth a more accurate design. */
const GUIDE_TOLERANCE = 1e-2;
/** The shares of the initial state that come back in every period, for the models to try. */
const INITIAL_SHARES = [0.3, 0.03];

/** Whether one l1 design answers the specification. */
export function isOneDesign(specification: Specification): boolean {
  return isPersistent(specification) && specification.sources.every((source) => extentOf(source).centre === 0);
}

/** A candidate that cannot be found or judged leaves the others standing. */
export function setback(error: unknown): null {
  if (error instanceof PeakgainError && error.code !== "aborted") return null;
  throw error;
}

interface Candidate extends ScaledDesign {
  readonly model: Partitioned;
  readonly allowances: number[];
  readonly assessment: Assessment;
}

export class Search {
  lower = 0;
  /** Why the bounds stayed apart, if a single design can tell. */
  reason: string | undefined;
  offsets: Offsets | null = null;
  readonly wiring: Wiring;
  inner: Partitioned;
  #best: Candidate | undefined;
  /** The order is limited only at the end, since that takes longest. */
  #maxOrder: number | undefined;
  /** Whether so much happens between the samples that even a guide has to look there. */
  #isCoarse = false;
  readonly #brief: Brief;
  readonly #settings: Settings;
  readonly #job: Job;
  readonly #firstHalf: Job;

  constructor(brief: Brief, settings: Settings, job: Job) {
    this.#brief = brief;
    this.#settings = settings;
    this.#job = job;
    this.#firstHalf = job.part(0.5);
    this.wiring = wire(brief.specification, brief.dt);
    this.inner = innerModel(brief.specification, this.wiring, LAGS[0] * brief.dt);
  }

  async run(): Promise<Assessment> {
    const { specification } = this.#brief;
    const { maxOrder = Infinity } = this.#settings;
    if (isOneDesign(specification)) return this.#solve();
    const first = await this.#design(this.inner, widestSwings(specification), 0.3, false);
    [this.lower, this.reason] = [first.lower, first.reason];
    this.offsets = fixedOffsets(this.#brief, first.assessment);
    await this.#improve(first);
    const free = this.#best ?? first;
    if (free.K.A.rows <= maxOrder) return free.assessment;
    [this.#best, this.#maxOrder] = [undefined, maxOrder];
    const reduced = await this.#design(free.model, free.allowances, 0.6, this.#isCoarse);
    if (reduced.assessment.upper > (1 + 3 * GUIDE_TOLERANCE) * free.assessment.upper)
      await this.#reweigh(free.model, 1);
    if (this.#upper > free.assessment.upper)
      this.reason = `The order is limited to ${maxOrder}. A controller of order ${free.K.A.rows} reaches ${free.assessment.upper.toPrecision(4)}.`;
    return (this.#best ?? reduced).assessment;
  }

  /**
   * Often the binding limit is that of a control which has to balance a constant disturbance. The l1 design's own lower
   * bound then closes very slowly, so a rough design looks for that case first.
   */
  async #solve(): Promise<Assessment> {
    const { specification, integral } = this.#brief;
    const { tolerance, maxOrder } = this.#settings;
    const swings = widestSwings(specification);
    const steadyFor = ({ assessment }: Candidate): Promise<number> =>
      steadyRatio(this.#brief, assessment, range(swings.length), this.#job);
    let share = 0.9;
    if (tolerance < GUIDE_TOLERANCE / 2 && integral.length === 0) {
      const started = performance.now();
      const rough = await this.#design(this.inner, swings, 0.3, false, GUIDE_TOLERANCE).catch(setback);
      this.lower = rough ? await steadyFor(rough) : 0;
      const patience = (PATIENCE + 4 * (performance.now() - started)) / 1000;
      if (rough && this.lower > rough.lower) share = Math.min(share, patience / secondsLeft(this.#job.deadline));
      if (rough && rough.K.A.rows > (maxOrder ?? Infinity))
        [this.#best, share] = [undefined, Math.min(0.9, 10 * share)];
      if (this.#best && this.#isOver) return this.#best.assessment;
    }
    this.#maxOrder = maxOrder;
    const found = await this.#design(this.inner, swings, share, true);
    [this.lower, this.reason] = [Math.max(this.lower, found.lower), found.reason];
    if (!this.#isOver) this.lower = Math.max(this.lower, await steadyFor(found));
    return (this.#best ?? found).assessment;
  }

  async #improve({ assessment, upper }: Candidate): Promise<void> {
    const { specification, dt } = this.#brief;
    const swings = widestSwings(specification);
    const steady = await steadyRatio(this.#brief, assessment, range(swings.length), this.#job);
    this.lower = Math.max(this.lower, steady, ...startingRatios(specification, this.wiring));
    this.#isCoarse = this.#sizes(this.inner, assessment).some((size, i) => size > COARSE * upper * swings[i]);
    const longest = await this.#lengthenLags();
    const isCentred = specification.sources.every((source) => extentOf(source).centre === 0);
    if (this.offsets && !isCentred) await this.#moveLimits(this.offsets);
    if (this.offsets && isPersistent(specification)) return;
    this.reason = SIMPLER;
    for (const share of this.wiring.initial.cols > 0 ? INITIAL_SHARES : [0])
      await this.#reweigh(
        broadModel(specification, this.wiring, longest, specification.dt > 0 ? share : share / dt),
        MAX_ROUNDS,
      );
    await this.#reweigh(this.inner, MAX_ROUNDS);
  }

  /** Returns the seconds that the slowest lag needs. */
  async #lengthenLags(): Promise<number> {
    const { specification, dt } = this.#brief;
    const swings = widestSwings(specification);
    const modelFor = (samples: number): Partitioned => innerModel(specification, this.wiring, samples * dt);
    let [samples] = LAGS;
    for (let last = this.#best; last && !specification.sources.every(isFree) && !this.#isOver; ) {
      const { assessment } = last;
      const whole = this.#sizes(modelFor(Infinity), assessment);
      const isEnough = (lag: number): boolean =>
        this.#sizes(modelFor(lag), assessment).every(
          (size, i) => whole[i] - size <= LITTLE * assessment.upper * swings[i],
        );
      if (samples === Infinity || isEnough(samples)) break;
      samples = LAGS[LAGS.indexOf(samples) + 1];
      this.inner = modelFor(samples);
      last = (await this.#design(this.inner, swings, 0.2, this.#isCoarse).catch(setback)) ?? undefined;
      this.lower = Math.max(this.lower, last?.lower ?? 0);
    }
    return samples * dt;
  }

  get #upper(): number {
    return this.#best?.assessment.upper ?? Infinity;
  }

  get #isOver(): boolean {
    const tolerances = { tolerance: this.#settings.tolerance, absoluteTolerance: NEGLIGIBLE_RATIO };
    const isWanted = this.#maxOrder === this.#settings.maxOrder;
    return (isWanted ? this.#job : this.#firstHalf).expired || hasConverged(this.lower, this.#upper, tolerances);
  }

  /** The peak of each signal in a model, under a candidate's controller. */
  #sizes(model: Partitioned, { loop }: Assessment): number[] {
    const gains = new Gains({ ...loop, plant: model }, { tolerance: 1e-3, deadline: this.#judgedBy });
    const ones = range(model.D11.cols).map(() => 1);
    return range(model.D11.rows).map((i) => gains.peak(i, ones).lower);
  }

  get #judgedBy(): number {
    return Math.max(this.#job.deadline, performance.now() + JUDGING);
  }

  /** Bisects on the ratio. Each design moves both bounds towards the guess. */
  async #moveLimits(offsets: Offsets): Promise<void> {
    this.lower = Math.max(this.lower, ...steadyRatios(offsets));
    const { tolerance } = this.#settings;
    const isExact = isPersistent(this.#brief.specification);
    let ceiling = this.#upper;
    for (let round = 0; round < 2 * MAX_ROUNDS && !this.#isOver && this.lower < (1 - tolerance) * ceiling; round++) {
      const swings = swingsAt(offsets, (this.lower + ceiling) / 2);
      const found = await this.#design(this.inner, swings, 0.3, isExact || this.#isCoarse).catch(setback);
      if (!found) return;
      const gap = ceiling - this.lower;
      const ratiosAt = (scale: number): number[] =>
        ratiosFor(
          offsets,
          swings.map((swing) => scale * swing),
        );
      this.lower = Math.max(this.lower, Math.min(...ratiosAt(found.lower)));
      ceiling = Math.min(ceiling, this.#upper, Math.max(...ratiosAt(found.upper)));
      if (ceiling - this.lower > 0.8 * gap) return;
    }
  }

  /** Gives each signal the allowance that makes the model agree with the truth on the last candidate. */
  async #reweigh(model: Partitioned, rounds: number): Promise<void> {
    const swings = widestSwings(this.#brief.specification);
    const after = async (known: Assessment): Promise<Candidate> => {
      const allowances = this.#sizes(model, known).map((size, i) => {
        const ratio = known.ratios[i].upper;
        return size > 0 && ratio > 1e-6 * known.upper ? size / ratio : swings[i];
      });
      return this.#design(model, allowances, 0.2, this.#isCoarse);
    };
    let [last, record] = [this.#best ?? null, Infinity];
    for (let round = 0; last && round < rounds && !this.#isOver; round++) {
      last = await after(last.assessment).catch(setback);
      if (!last) return;
      const { upper } = last.assessment;
      const agrees = upper < (1 + GUIDE_TOLERANCE) * last.upper;
      if (agrees || upper > (1 - GUIDE_TOLERANCE) * record || (round > 0 && upper > 1.2 * this.#upper)) return;
      record = upper;
    }
  }

  async #design(
    model: Partitioned,
    allowances: number[],
    timeShare: number,
    betweenSamples: boolean,
    rough?: number,
  ): Promise<Candidate> {
    const { specification, dt, delay } = this.#brief;
    const { tolerance, signal } = this.#settings;
    const job = this.#job;
    const [isOnly, isPlain] = [isOneDesign(specification), isPersistent(specification)];
    const isExact = isPlain && (isOnly || this.#brief.integral.length === specification.controls.length);
    const design = await (betweenSamples ? designScaled : designAtSamples)(this.#brief, within(model, allowances), {
      tolerance: rough ?? (isExact ? (isOnly ? 0.99 : 0.7) * tolerance : Math.max(tolerance, GUIDE_TOLERANCE)),
      timeLimit: timeShare * secondsLeft(job.deadline),
      onProgress: isOnly && !rough ? (progress) => job.report(progress) : undefined,
      maxOrder: this.#maxOrder,
      signal,
    });
    const accuracy = Math.min(checkTolerance(specification), isPlain ? tolerance / 200 : tolerance);
    const assessment = assess(
      specification,
      { K: design.K, dt, delay },
      { tolerance: accuracy, deadline: this.#judgedBy },
    );
    const candidate = { ...design, model, allowances, assessment };
    if (assessment.upper < this.#upper) this.#best = candidate;
    if (!isOnly && this.#maxOrder === this.#settings.maxOrder) job.report({ lower: this.lower, upper: this.#upper });
    await job.breathe();
    return candidate;
  }
}
