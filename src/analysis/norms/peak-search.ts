// The peak of a gain curve: branch and bound between samples, and level sets where the curve is too flat for that.
import {
  boundOver,
  evaluate,
  type Gap,
  gapsOf,
  type Sample,
  sampleAt,
  subdivide,
  WIDEST,
  widthOf,
} from "./frequency-grid.js";
import type { Curve } from "./gain-curve.js";
import { levelCrossings } from "./level-sets.js";
import type { Settings } from "./settings.js";

export interface Peak {
  readonly lower: number;
  readonly upper: number;
  readonly frequency: number;
  /** The width that is negligible, for a norm that cannot be told from zero. */
  readonly absoluteTolerance: number;
  /** Whether the errors of single samples are too large for the tolerance, which a better basis may cure. */
  readonly isNoisy: boolean;
}

const MAX_HAMILTONIAN_ORDER = 500;
const MAX_SAMPLES = 300_000;
const MAX_FLOPS = 2e10;
/** How many of the highest local maxima are climbed between two level sets. */
const CLIMBED = 8;

class Search {
  private samples: Sample[];
  /** The gaps that may still hold the peak. */
  private open: Gap[];
  /** The largest bound of a gap that is no longer open. */
  private closed = 0;
  private readonly noise: number;
  private readonly affordable: number;

  constructor(
    private readonly curve: Curve,
    private readonly settings: Settings,
    private ceiling: number,
  ) {
    const whole: Gap = [sampleAt(curve, 0), sampleAt(curve, curve.end)];
    this.affordable = Math.min(MAX_SAMPLES, MAX_FLOPS / curve.cost);
    // With a ceiling to fall back on, a first grid that would cost too much is thinned.
    const width = ceiling < Infinity ? Math.max(WIDEST, (2 * widthOf(whole)) / this.affordable) : WIDEST;
    this.samples = [whole[0], ...subdivide(curve, whole, width), whole[1]];
    evaluate(curve, this.samples, Infinity);
    this.noise = this.samples.reduce((most, { error }) => Math.max(most, error), 0);
    this.open = gapsOf(this.samples);
  }

  private get lower(): number {
    return this.samples.reduce((most, { value, error }) => Math.max(most, value - error), 0);
  }

  /** The width wanted, with room to spare. */
  private slack(lower: number): number {
    return lower > 0 ? (this.settings.tolerance * lower) / 2 : 1e-7 * this.noise;
  }

  /** Closes the gaps that cannot hold anything higher than is known. Tells whether any is left. */
  private prune(): boolean {
    const { lower } = this;
    const target = lower + this.slack(lower);
    this.open = this.open.filter((gap) => {
      const bound = Math.min(this.ceiling, boundOver(gap));
      if (bound <= target) this.closed = Math.max(this.closed, bound);
      return bound > target;
    });
    return this.open.length > 0 && performance.now() < this.settings.deadline;
  }

  /** Cuts up the chosen open gaps, unless the errors at their ends matter more. Tells whether anything was learnt. */
  private narrow(isChosen: (gap: Gap) => boolean): boolean {
    const { lower } = this;
    const touched = new Set<Sample>();
    let widest = 0;
    this.open = this.open.flatMap((gap) => {
      if (!isChosen(gap)) return [gap];
      const [left, right] = gap;
      const width = widthOf(gap);
      const isWorthIt = width * width * Math.max(left.value, right.value) > Math.max(left.error, right.error);
      const inner = isWorthIt ? subdivide(this.curve, gap, width / 2.5) : [];
      if (inner.length > 0) widest = Math.max(widest, width);
      for (const sample of [left, ...inner, right]) touched.add(sample);
      this.samples.push(...inner);
      return gapsOf([left, ...inner, right]);
    });
    return evaluate(this.curve, [...touched], Math.max(this.slack(lower) / 8, (lower * widest * widest) / 1000));
  }

  /** Tells whether it was the budget of samples that ended the search. */
  branchAndBound(budget = this.affordable): boolean {
    while (this.prune()) {
      if (this.samples.length + 2 * this.open.length > budget) return true;
      if (!this.narrow(() => true)) break;
    }
    return false;
  }

  /** Adds samples at the final accuracy, and brings the ends of the open gaps to it. */
  private insert(frequencies: readonly number[]): void {
    const sorted = [...new Set(frequencies)].sort((a, b) => a - b);
    this.open = this.open.flatMap(([left, right]) => {
      const inside = sorted.filter((frequency) => frequency > left.frequency && frequency < right.frequency);
      const inner = inside.map((frequency) => sampleAt(this.curve, frequency));
      this.samples.push(...inner);
      return gapsOf([left, ...inner, right]);
    });
    evaluate(this.curve, [...new Set(this.open.flat())], this.slack(this.lower) / 8);
  }

  private sorted(): Sample[] {
    return this.samples.sort((a, b) => a.frequency - b.frequency);
  }

  private climb(): void {
    for (let round = 0; round < 24 && this.prune(); round++) {
      const tops = this.sorted()
        .filter(({ value }, k, all) => value >= (all[k - 1]?.value ?? 0) && value > (all[k + 1]?.value ?? 0))
        .sort((a, b) => b.value - a.value)
        .slice(0, CLIMBED);
      if (!this.narrow(([left, right]) => tops.includes(left) || tops.includes(right))) return;
    }
  }

  /** Raises a level until the gain is below it at every crossing and halfway between any two. */
  levelSets(): void {
    const system = this.curve.realization();
    this.insert([]);
    this.climb();
    for (let round = 0; round < 20 && this.prune(); round++) {
      const { lower } = this;
      const level = lower + this.slack(lower);
      const crossings = levelCrossings(system, this.curve.end < Infinity, level, this.settings.deadline);
      if (!crossings) return;
      const middles = crossings.sort((a, b) => a - b).map((frequency, k) => (frequency + (crossings[k - 1] ?? 0)) / 2);
      this.insert([...crossings, ...middles]);
      this.climb();
      // Climbing leaves coarse samples, whose errors would count in the ceiling.
      this.insert([]);
      if (this.lower > level) continue;
      this.ceiling = Math.min(
        this.ceiling,
        this.samples.reduce((most, { value, error }) => Math.max(most, value + error), level),
      );
      return;
    }
  }

  /** The highest sample, or an end of the axis that is as high, or else the top of the parabola through it. */
  private summit(): Sample {
    const samples = this.sorted();
    const { lower } = this;
    const end = [samples[0], samples[samples.length - 1]].find(({ value, error }) => value + error >= lower);
    if (end) return end;
    const k = samples.findIndex(({ value, error }) => value - error === lower);
    const [left, top, right] = samples.slice(k - 1, k + 2);
    const [before, after] = [top.frequency - left.frequency, right.frequency - top.frequency];
    const [rise, fall] = [(top.value - left.value) / before, (top.value - right.value) / after];
    const frequency = top.frequency + (rise * after - fall * before) / (2 * (rise + fall));
    if (!(frequency > left.frequency && frequency < right.frequency)) return top;
    const vertex = sampleAt(this.curve, frequency);
    evaluate(this.curve, [vertex], this.slack(lower) / 8);
    samples.push(vertex);
    return vertex.value >= top.value ? vertex : top;
  }

  result(): Peak {
    const { frequency } = this.summit();
    const { lower } = this;
    const bound = this.open.reduce((most, gap) => Math.max(most, boundOver(gap)), this.closed);
    const slack = this.slack(lower);
    return {
      lower,
      upper: Math.max(lower, Math.min(this.ceiling, bound)),
      frequency,
      absoluteTolerance: lower === 0 ? 2 * slack : 0,
      isNoisy: this.open.flat().some(({ error, asked }) => error > Math.max(asked, slack / 4)),
    };
  }
}

/** `ceiling` is an upper bound that is known already, or infinity. */
export function searchPeak(curve: Curve, settings: Settings, ceiling: number): Peak {
  const search = new Search(curve, settings, ceiling);
  if (curve.order <= MAX_HAMILTONIAN_ORDER && search.branchAndBound(600 + 16 * curve.order)) search.levelSets();
  search.branchAndBound();
  return search.result();
}
