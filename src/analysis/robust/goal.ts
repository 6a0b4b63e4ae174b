// When a search for the worst gain may stop.
export interface Goal {
  readonly tolerance: number;
  /** The size that the gain would have if nothing cancelled. */
  readonly scale: number;
}

/** The highest upper bound that is close enough, with a little to spare for measuring the lower one again. */
export function levelFor(lower: number, { tolerance, scale }: Goal): number {
  return lower > 0 ? lower / (1 - 0.9 * tolerance) : 0.9e-12 * scale;
}

export function isMet(lower: number, upper: number, goal: Goal): boolean {
  return upper <= levelFor(lower, goal);
}
