// The state of the search for the controller with the smallest ratio. Every candidate is judged on the specification.
import { hasConverged } from "../../analysis/bounds.js";
import {
  type Assessment,
  assess,
  checkTolerance,
  isPersistent,
  NEGLIGIBLE_RATIO,
} from "../../analysis/limits/assess.js";
import { Gains } from "../../analysis/limits/gains.js";
import { type Wiring, wire } from "../../analysis/limits/wiring.js";
import { range } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { secondsLeft, unlessAborted } from "../attempts.js";
import { innerModel, widestSwings, within } from "./models.js";
import type { Offsets } from "./offsets.js";
import { type Brief, designAtSamples, designScaled, type ScaledDesign } from "./scaled-design.js";
import { steadyRatio } from "./steady.js";

interface Settings {
  readonly tolerance: number;
  readonly maxOrder?: number;
  readonly signal?: AbortSignal;
}

export interface Candidate extends ScaledDesign {
  readonly model: Partitioned;
  readonly allowances: number[];
  readonly assessment: Assessment;
}

export interface Attempt {
  readonly tolerance: number;
  /** Of the time that is left. */
  readonly share: number;
  /** The most effort that is worth spending. */
  readonly patience?: number;
  readonly betweenSamples?: boolean;
  /** Whether the model is the specification itself, so that the design's progress is the user's. */
  readonly isFaithful?: boolean;
}

/** The accuracy of a design that only shows the way. */
export const ROUGH = 1e-2;
/** A design's time grows with its slowest lag, so the models take the first of these, in samples, that misses little. */
export const LAGS: readonly number[] = [40, 120, 400, 1200, Infinity];
/** Milliseconds to judge a candidate that was found as the time ran out. */
const JUDGING = 1000;

export class Search {
  lower = 0;
  best: Candidate | undefined;
  /** Why the bounds stay apart, if they do. */
  reason: string | undefined;
  offsets: Offsets | null = null;
  /** The model for lower bounds, and the most that each signal can swing in it. */
  inner: Partitioned;
  readonly swings: number[];
  readonly wiring: Wiring;
  readonly brief: Brief;
  readonly settings: Settings;
  readonly job: Job;
  #isOrderLimited: boolean;
  readonly #firstHalf: Job;

  constructor(brief: Brief, settings: Settings, job: Job) {
    [this.brief, this.settings, this.job] = [brief, settings, job];
    this.#firstHalf = job.part(0.5);
    this.#isOrderLimited = settings.maxOrder === undefined;
    this.wiring = wire(brief.specification, brief.dt);
    this.inner = innerModel(brief.specification, this.wiring, LAGS[0] * brief.dt);
    this.swings = widestSwings(brief.specification);
  }

  get upper(): number {
    return this.best?.assessment.upper ?? Infinity;
  }

  get isOver(): boolean {
    const tolerances = { tolerance: this.settings.tolerance, absoluteTolerance: NEGLIGIBLE_RATIO };
    const { expired } = this.#isOrderLimited ? this.job : this.#firstHalf;
    return expired || (this.upper < Infinity && hasConverged(this.lower, this.upper, tolerances));
  }

  /** Keeping to `maxOrder` takes longest, so it begins only here. A best controller that is too large is dropped. */
  limitOrder(): void {
    this.#isOrderLimited = true;
    if (this.best && this.best.K.A.rows > (this.settings.maxOrder ?? Infinity)) this.best = undefined;
  }

  raise(...bounds: number[]): void {
    this.lower = Math.max(this.lower, ...bounds);
  }

  async raiseToSteadyState({ assessment }: Candidate): Promise<void> {
    this.raise(
      (await steadyRatio(this.brief, assessment, range(this.swings.length), this.job).catch(unlessAborted)) ?? 0,
    );
  }

  /** The peak of each signal in a model, under a candidate's controller. */
  sizes(model: Partitioned, { assessment }: Candidate): number[] {
    const gains = new Gains({ ...assessment.loop, plant: model }, { tolerance: 1e-3, deadline: this.#judgedBy });
    const ones = range(model.D11.cols).map(() => 1);
    return range(model.D11.rows).map((i) => gains.peak(i, ones).lower);
  }

  async design(model: Partitioned, allowances: number[], attempt: Attempt): Promise<Candidate> {
    const { brief, job, settings } = this;
    const { specification, dt, delay } = brief;
    const design = await (attempt.betweenSamples ? designScaled : designAtSamples)(brief, within(model, allowances), {
      tolerance: attempt.tolerance,
      timeLimit: attempt.share * secondsLeft(job.deadline),
      effort: job.effort.upTo(attempt.patience ?? Infinity),
      onProgress: attempt.isFaithful ? (progress) => job.report(progress) : undefined,
      maxOrder: this.#isOrderLimited ? settings.maxOrder : undefined,
      signal: settings.signal,
    });
    const tolerance = Math.min(
      checkTolerance(specification),
      settings.tolerance / (isPersistent(specification) ? 200 : 1),
    );
    const assessment = assess(specification, { K: design.K, dt, delay }, { tolerance, deadline: this.#judgedBy });
    const candidate = { ...design, model, allowances, assessment };
    if (assessment.upper < this.upper) this.best = candidate;
    if (!attempt.isFaithful && this.#isOrderLimited) job.report({ lower: this.lower, upper: this.upper });
    await job.breathe();
    return candidate;
  }

  get #judgedBy(): number {
    return Math.max(this.job.deadline, performance.now() + JUDGING);
  }
}
