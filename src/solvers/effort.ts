/**
 * The work that solvers have done, and how much they may do. It is counted from the sizes of their programs, in rough
 * seconds, so a search that it ends gives the same result on a slow machine as on a fast one.
 */
export class Effort {
  spent = 0;
  readonly #limit: number;
  readonly #whole: Effort | undefined;

  constructor(limit = Infinity, whole?: Effort) {
    [this.#limit, this.#whole] = [limit, whole];
  }

  get left(): number {
    return Math.max(0, Math.min(this.#limit - this.spent, this.#whole?.left ?? Infinity));
  }

  /** A part of this effort, whose work counts here too. */
  upTo(limit: number): Effort {
    return new Effort(limit, this);
  }

  spend(work: number): void {
    this.spent += work;
    this.#whole?.spend(work);
  }
}
