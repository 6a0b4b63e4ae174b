// The search for a controller of lower order: the lowest that keeps to a goal, or the best within a limit.
import type { Realization } from "../../engine/response.js";
import { type Budget, budgetedNorm } from "../../linalg/budget.js";
import { zeros } from "../../linalg/matrix.js";
import { decayLength, staticGain } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { descend, type Objective, type Point, pointOf, stepWork } from "./descent.js";
import { type Loop, stableLoop } from "./loop.js";
import { stabilizing, withSpareState } from "./starts.js";
import { type Balanced, balancedInLoop, shortened } from "./truncation.js";

export interface Judged {
  /** The controller for the scaled plant, as if D22 were zero. */
  readonly form: Realization;
  readonly cost: number;
}

/** Verifies controllers and remembers them. Nothing else in the search is trusted. */
export interface Judge {
  offer(form: Realization): Judged | null;
  /** Within `maxOrder`: the lowest order that costs at most `goal`, or else the cheapest controller. */
  best(maxOrder?: number, goal?: number): Judged | undefined;
}

export interface Task {
  readonly plant: Partitioned;
  readonly budget: Budget;
  /** No controller costs less than `floor`, and one that costs `goal` is good enough. */
  readonly floor: number;
  readonly goal: number;
  /**
   * The samples that hold most of the cost, if that is the loop's own gain and a controller above the goal is of no use.
   * A truncation is then not verified if those alone cost too much.
   */
  readonly telling?: number;
}

/** Flops for the descents: a fraction of a second to shed states unasked, and some seconds to meet a limit. */
const WORK = { unasked: 2e9, asked: 6e10 };
/** The most numbers in the response that a descent looks at. */
const MAX_VALUES = 200_000;
/** Descent seldom takes more than this factor off a truncation's excess cost. */
const MOST_GAINED = 100;
/** Where the gap stays open, fewer states may widen it by this share, of no more than a tenth of the cost. */
const OPEN_GAP_SHARE = 0.01;

const orderOf = ({ form }: Judged): number => form.A.rows;

class Search {
  readonly #task: Task;
  readonly #judge: Judge;
  readonly #job: Job;
  readonly #reference: Judged;
  readonly #balanced = new Map<Realization, Balanced | null>();
  /** For each order that truncation has tried, about its least cost. */
  readonly #truncated = new Map<number, number>();
  #samples = 0;
  #work = WORK.unasked;

  constructor(task: Task, judge: Judge, reference: Judged, job: Job) {
    this.#task = task;
    this.#judge = judge;
    this.#reference = reference;
    this.#job = job;
  }

  get #lowest(): Judged {
    return this.#judge.best(Infinity, this.#task.goal) ?? this.#reference;
  }

  /** Bisects for the lowest order at which truncation alone keeps to the goal. */
  async truncate(): Promise<void> {
    const { floor, goal } = this.#task;
    const balanced = await this.#job.attempt(() => this.#balance(this.#reference.form));
    if (!balanced) return;
    const above = (share: number): number => balanced.effects.filter((size) => size > share * (goal - floor)).length;
    let failed = -1;
    for (let order = Math.min(above(0.5), orderOf(this.#lowest) - 1), stride = 1; order > failed; stride *= 2) {
      let passes = false;
      for (const form of shortened(balanced.controller, order)) {
        const cost = this.#screened(form);
        this.#truncated.set(order, Math.min(cost, this.#truncated.get(order) ?? Infinity));
        passes = cost <= goal;
        if (passes || this.#job.expired) break;
      }
      if (!passes) failed = order;
      const passed = Math.min(orderOf(this.#lowest), balanced.effects.length + 1);
      const middle = (failed + passed) >> 1;
      order = passes ? Math.max(order - stride, middle) : Math.min(order + stride, middle);
      await this.#job.breathe();
      if (this.#job.expired) return;
    }
  }

  /** Sheds more states, for as long as a descent makes up for them. */
  async shed(): Promise<void> {
    const { floor, goal } = this.#task;
    const below = this.#truncated.get(orderOf(this.#lowest) - 1) ?? Infinity;
    if (below < Infinity && below - floor > 10 * MOST_GAINED * (goal - floor)) return;
    for (let stride = Math.ceil(orderOf(this.#lowest) / 4); stride > 0 && this.#work > 0 && !this.#job.expired; ) {
      const { form } = this.#lowest;
      stride = Math.min(stride, form.A.rows);
      const order = form.A.rows - stride;
      const [start] = stride > 0 && this.#affords(order) ? this.#ranked(this.#truncations([form], order)) : [];
      const isHopeful = start && start.cost - floor < MOST_GAINED * (goal - floor);
      if (!isHopeful || !((await this.#improve(start, 30, true)) <= goal)) stride >>= 1;
    }
  }

  /** A slow response that takes a finite Q thousands of taps may take a controller one state. */
  async polish(): Promise<void> {
    const { form } = this.#reference;
    for (let order = 1; order < 2 * form.A.rows && !this.#job.expired; order *= 2) {
      this.#work = WORK.asked / 12;
      if (!this.#affords(Math.min(order, form.A.rows))) return;
      const [start] = this.#ranked(order < form.A.rows ? this.#truncations([form], order) : [form]);
      if (start && (await this.#improve(start, 60, false)) <= this.#task.goal) return;
    }
  }

  /** Comes down to `maxOrder` in stages from above, and grows to it from a few orders below. */
  async confine(maxOrder: number): Promise<void> {
    const { plant, goal } = this.#task;
    const isDone = (): boolean => (this.#judge.best(maxOrder)?.cost ?? Infinity) <= goal || this.#job.expired;
    const attempt = async (forms: Realization[], steps: number, work: number): Promise<void> => {
      this.#work = work;
      const starts = this.#ranked(forms);
      const rescued = starts.length === 0 && forms.length > 0 && (await stabilizing(plant, forms[0], this.#job));
      for (const start of rescued ? this.#ranked([rescued]) : starts.slice(0, 2)) {
        if (!isDone()) await this.#improve(start, steps, false);
      }
    };
    const { D22 } = plant;
    if (maxOrder > 0)
      await attempt(
        [staticGain(zeros(D22.cols, D22.rows))].filter((K) => stableLoop(plant, K)),
        20,
        0,
      );
    for (let order = orderOf(this.#lowest); order > maxOrder && !isDone(); ) {
      const sources = [(this.#judge.best(order) ?? this.#lowest).form, this.#reference.form];
      order = Math.max(maxOrder, Math.min(order - 1, Math.floor(0.7 * order), 3 * maxOrder + 8));
      const isLast = order === maxOrder;
      await attempt(this.#truncations(sources, order), isLast ? 100 : 20, WORK.asked / (isLast ? 3 : 12));
    }
    for (let order = Math.max(0, maxOrder - 3); order <= maxOrder && !isDone(); order++) {
      const sources = [this.#judge.best(maxOrder)?.form ?? [], this.#reference.form].flat();
      if (order < maxOrder) await attempt(this.#truncations(sources, order), 50, WORK.asked / 12);
      const below = this.#judge.best(order - 1)?.form;
      if (below) await attempt(withSpareState(below), 50, WORK.asked / 12);
    }
  }

  #offer(form: Realization): number {
    return (stableLoop(this.#task.plant, form) && this.#judge.offer(form))?.cost ?? Infinity;
  }

  /** The verified cost, or what the first samples cost if that is already too much. */
  #screened(form: Realization): number {
    const { plant, floor, goal } = this.#task;
    const loop = stableLoop(plant, form);
    const least = loop ? this.#earlyCost(loop) : Infinity;
    return least > goal + 0.05 * (goal - floor) ? least : (this.#judge.offer(form)?.cost ?? Infinity);
  }

  /** The cost of as many samples as take a small part of the time of a proof. */
  #earlyCost({ closed }: Loop): number {
    const { budget, telling = 0 } = this.#task;
    const n = closed.A.rows + 1;
    const samples = Math.min(telling, Math.ceil((4 * n + 2e5 / n ** 2) / closed.D.cols));
    return samples > 0 ? budgetedNorm(markovParameters(closed, samples, false), closed.D.rows, budget) : 0;
  }

  #affords(order: number): boolean {
    return 5 * stepWork(this.#objective, order) < this.#work;
  }

  #balance(form: Realization): Balanced | null {
    if (!this.#balanced.has(form)) {
      const loop = form.A.rows > 0 ? stableLoop(this.#task.plant, form) : null;
      this.#balanced.set(form, loop && balancedInLoop(loop));
    }
    return this.#balanced.get(form) ?? null;
  }

  #truncations(sources: Realization[], order: number): Realization[] {
    return [...new Set(sources)].flatMap((source) => {
      const balanced = source.A.rows > order ? this.#balance(source) : null;
      return balanced ? [...shortened(balanced.controller, Math.min(order, balanced.effects.length))] : [];
    });
  }

  get #objective(): Objective {
    const { plant, budget, floor, goal } = this.#task;
    const limit = Math.ceil(MAX_VALUES / plant.D11.data.length);
    if (this.#samples === 0) {
      const loop = stableLoop(plant, this.#reference.form);
      this.#samples = 20 + (loop ? decayLength(loop.closed, Math.max(0.1 * (goal - floor), 1e-9 * goal), limit) : 0);
    }
    return { plant, budget, samples: Math.min(this.#samples, limit) };
  }

  /** The controllers that stabilise, the cheapest first. */
  #ranked(forms: Realization[]): Point[] {
    return forms.flatMap((form) => pointOf(this.#objective, form) ?? []).sort((a, b) => a.cost - b.cost);
  }

  /** The verified cost after a descent. If `impatient`, it ends as soon as the goal looks out of reach. */
  async #improve(start: Point, steps: number, impatient: boolean): Promise<number> {
    const { floor, goal } = this.#task;
    let [best, cost] = [start, impatient ? Infinity : this.#offer(start.controller)];
    for (let lengthenings = 0; lengthenings < 3; lengthenings++) {
      const excesses = [best.cost - floor];
      for (const point of descend(this.#objective, best, floor)) {
        if (point.cost < best.cost) best = point;
        this.#work -= stepWork(this.#objective, point.controller.A.rows);
        const excess = excesses[excesses.push(best.cost - floor) - 1];
        const rate = excess / (excesses.at(-3) ?? Infinity);
        const isHopeless = impatient && excess * rate ** 4 > goal - floor;
        await this.#job.breathe();
        if (excess <= 0.9 * (goal - floor) || isHopeless) break;
        if (excesses.length > steps || this.#work <= 0 || this.#job.expired) break;
      }
      if (impatient && best.cost > goal) break;
      const found = this.#offer(best.controller);
      cost = Math.min(cost, found);
      // A true cost well above the estimate has a tail that the descent did not see.
      const isFaithful = found - best.cost < 0.02 * (best.cost - floor);
      if (cost <= goal || isFaithful || this.#samples > this.#objective.samples || this.#work <= 0) break;
      this.#samples *= 2;
      best = pointOf(this.#objective, best.controller) ?? best;
    }
    return cost;
  }
}

/** The first stage of `reduceOrder` alone, which suits any cost that the judge can tell. */
export async function truncateOrder(task: Task, judge: Judge, job: Job): Promise<void> {
  const reference = judge.best();
  if (reference && orderOf(reference) > 0) await new Search(task, judge, reference, job).truncate();
}

/**
 * Offers the judge controllers of ever lower order, starting from its best one. Returns the cost that counts as good
 * enough: the task's goal, or if that is out of reach, the least cost found and a little more.
 */
export async function reduceOrder(task: Task, judge: Judge, maxOrder: number, job: Job): Promise<number> {
  const first = judge.best();
  if (!first || orderOf(first) === 0) return task.goal;
  if (first.cost > task.goal) await new Search(task, judge, first, job.part(0.4)).polish();
  const reference = judge.best() ?? first;
  const allowance = Math.max(
    0.5 * (task.goal - task.floor),
    OPEN_GAP_SHARE * Math.min(reference.cost - task.floor, 0.1 * reference.cost),
  );
  const relaxed = { ...task, floor: reference.cost - allowance, goal: reference.cost + allowance };
  const aim = reference.cost > task.goal ? relaxed : task;
  const search = new Search(aim, judge, reference, job);
  await search.truncate();
  await search.shed();
  if ((judge.best(maxOrder)?.cost ?? Infinity) > aim.goal) await search.confine(maxOrder);
  return aim.goal;
}
