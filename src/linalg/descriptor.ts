// From E x' = A x + B u to a system that is solved for its derivatives, by Luenberger's shuffle of the equations.
// In discrete time, read the next sample for the derivative.
import type { Realization } from "../engine/response.js";
import type { Arithmetic } from "./equations.js";
import { blocks, build, type Matrix, range, scaled, toRows, zeros } from "./matrix.js";

/** Each row of the result is `coefficients / divisor`, over the states that remain and then the inputs. */
export type Solved<T> = Record<"states" | "outputs", { coefficients: T[]; divisor: T }[]>;

export type Failure = "singular" | "improper" | "costly";

/**
 * A row holds the coefficients of x', of x, of its own output, of one spare unknown, and of u and as many of its
 * derivatives as have appeared; their sum is zero.
 */
class Shuffle<T extends number | bigint> {
  /** The equations with a derivative, by the state whose derivative each is solved for. */
  private readonly solved = new Map<number, T[]>();
  private pending: T[][];
  private outputs: T[][];
  private readonly n: number;
  private readonly inputs: number;
  private readonly firstInput: number;

  constructor(
    private readonly arithmetic: Arithmetic<T>,
    E: Matrix,
    { A, B, C, D }: Realization,
  ) {
    [this.n, this.inputs, this.firstInput] = [A.rows, B.cols, 2 * A.rows + 2];
    const own = build(C.rows, 2, (_, j) => j - 1);
    this.pending = toRows(blocks([scaled(E, -1), A, zeros(A.rows, 2), B])).map(arithmetic.row);
    this.outputs = toRows(blocks([zeros(C.rows, A.rows), C, own, D])).map(arithmetic.row);
  }

  private isZero(x: T): boolean {
    return x === this.arithmetic.zero;
  }

  private changeRows(change: (row: T[]) => T[]): void {
    this.pending = this.pending.map(change);
    this.outputs = this.outputs.map(change);
    for (const [state, row] of this.solved) this.solved.set(state, change(row));
  }

  private substitute(pivot: T[], column: number): void {
    this.changeRows((row) => (this.isZero(row[column]) ? row : this.arithmetic.eliminated(row, pivot, column)));
  }

  /** The state with the largest coefficient among the n from `first` on, or -1 if all are zero. */
  private largest(row: T[], first: number): number {
    const size = (k: number): T => (row[first + k] < 0 ? this.arithmetic.negated(row[first + k]) : row[first + k]);
    const best = range(this.n).reduce((most, k) => (size(k) > size(most) ? k : most));
    return this.isZero(row[first + best]) ? -1 : best;
  }

  /** Solves an equation without derivatives for a state, which then leaves the system with its derivative. */
  private constrain(row: T[]): boolean {
    const { n, inputs, firstInput } = this;
    const state = this.largest(row, n);
    if (state < 0) return false;
    this.substitute(row, n + state);
    const nothing = (count: number): T[] => new Array<T>(count).fill(this.arithmetic.zero);
    const derivative = [...row.slice(n, 2 * n), ...nothing(n + 2 + inputs), ...row.slice(firstInput)];
    if (derivative.slice(-inputs).every((x) => this.isZero(x))) derivative.length -= inputs;
    else this.changeRows((other) => [...other, ...nothing(inputs)]);
    // The equations that hold this derivative gain others in its place, and must be solved anew.
    for (const [other, equation] of this.solved) {
      if (this.isZero(equation[state])) continue;
      this.solved.delete(other);
      this.pending.push(equation);
    }
    this.substitute(derivative, state);
    return true;
  }

  /** Moves the highest derivative of the input into the states, x = z - b u^(k-1), and so into lower derivatives. */
  private absorbDerivative(): void {
    const { n, inputs, firstInput, arithmetic } = this;
    const width = this.outputs[0].length - inputs;
    const spare = firstInput - 1;
    const shifts = [...this.solved].map(([state, row]) => {
      const shift = row.map(() => arithmetic.zero);
      [shift[n + state], shift[spare]] = [row[state], arithmetic.negated(row[state])];
      shift.splice(width - inputs, inputs, ...row.slice(width));
      return {
        column: n + state,
        shift: shift.slice(0, width),
        isNeeded: row.slice(width).some((x) => !this.isZero(x)),
      };
    });
    this.changeRows((row) => row.slice(0, width));
    for (const { column, shift } of shifts.filter(({ isNeeded }) => isNeeded)) {
      this.substitute(shift, column);
      for (const row of [...this.solved.values(), ...this.outputs])
        [row[column], row[spare]] = [row[spare], arithmetic.zero];
    }
  }

  run(): Solved<T> | Failure {
    const { n, inputs, firstInput, arithmetic } = this;
    for (let next = this.pending.shift(); next; next = this.pending.shift()) {
      for (const [state, pivot] of this.solved)
        if (!this.isZero(next[state])) next = arithmetic.eliminated(next, pivot, state);
      const row = arithmetic.reduced(next);
      const state = this.largest(row, 0);
      if (state >= 0) {
        this.substitute(row, state);
        this.solved.set(state, row);
      } else if (!this.constrain(row)) return "singular";
      if (!arithmetic.affords(this.pending.length)) return "costly";
    }
    while (this.outputs[0].length > firstInput + inputs) {
      if (this.outputs.some((row) => row.slice(-inputs).some((x) => !this.isZero(x)))) return "improper";
      this.absorbDerivative();
    }
    const states = [...this.solved].sort(([a], [b]) => a - b);
    const solvedFor = (row: T[], column: number): Solved<T>["states"][number] => ({
      coefficients: [...states.map(([state]) => row[n + state]), ...row.slice(firstInput)],
      divisor: arithmetic.negated(row[column]),
    });
    return {
      states: states.map(([state, row]) => solvedFor(row, state)),
      outputs: this.outputs.map((row) => solvedFor(row, 2 * n)),
    };
  }
}

/**
 * The explicit form of a descriptor system of any index. If E is invertible, the states are the same; otherwise some
 * of them remain, less whatever share of the input they follow at once. No finite pole is lost.
 */
export function solveDescriptor<T extends number | bigint>(
  arithmetic: Arithmetic<T>,
  E: Matrix,
  system: Realization,
): Solved<T> | Failure {
  return new Shuffle(arithmetic, E, system).run();
}
