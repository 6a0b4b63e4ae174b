/** The truth lies from `lower` to `upper`, whether or not they have converged. */
export interface Bounds {
  /** The true value is at least this. */
  lower: number;
  /** The true value is at most this. */
  upper: number;
  /** Whether `upper - lower <= tolerance * upper + absoluteTolerance`. */
  converged: boolean;
  /** Whether the bounds also cover floating-point rounding. */
  rigorous: boolean;
}

export interface Tolerances {
  readonly tolerance: number;
  readonly absoluteTolerance: number;
}

export function hasConverged(lower: number, upper: number, { tolerance, absoluteTolerance }: Tolerances): boolean {
  return upper - lower <= tolerance * upper + absoluteTolerance;
}

/** A norm that cannot be told from zero converges once it is negligible on the system's own `scale`. */
export function normTolerances(tolerance: number, lower: number, scale: number): Tolerances {
  return { tolerance, absoluteTolerance: lower === 0 && scale < Infinity ? 1e-12 * scale : 0 };
}
