import { parseLoop } from "../../analysis/sector/sector.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import { block, largest, type Matrix, range } from "../../linalg/matrix.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { parseVector } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { callback, integer, parseOptions, positive } from "../../options.js";

/** The options of `simulateNonlinearLoop`. */
export interface LoopSimulationOptions {
  /** How many of the first inputs and outputs are p and q. */
  channels: number;
  /** Gives p from q and the time. */
  nonlinearity: (q: number[], time: number) => number[];
  /** The number of times, from time 0. */
  samples: number;
  /** Seconds between them, for a continuous system. It has to resolve the fastest mode, with the nonlinearity's slopes. */
  step?: number;
  /** Rest by default. */
  initialState?: number[];
  /** The inputs after p; zero by default. */
  input?: (time: number) => number[];
}

/** M x + N u, on the first `rows` rows. */
function affine(M: Matrix, x: number[], N: Matrix, u: number[], rows = M.rows): number[] {
  return range(rows).map((i) => {
    let sum = 0;
    for (let j = 0; j < M.cols; j++) sum += M.data[i * M.cols + j] * x[j];
    for (let j = 0; j < N.cols; j++) sum += N.data[i * N.cols + j] * u[j];
    return sum;
  });
}

/**
 * The loop p = nonlinearity(q) around the first channels of a system, as `[time][output]` and `[time][state]`. Continuous
 * time takes fixed steps of the classical Runge-Kutta method, with no control of the error: this illustrates, and proves
 * nothing. There must be no feedthrough from p to q.
 *
 * @example
 * const options = { channels: 1, nonlinearity: ([q]) => [Math.min(q, 1)], samples: 3, initialState: [4] };
 * simulateNonlinearLoop({ A: [[0.5]], B: [[1]], C: [[1]], dt: 1 }, options).outputs; // => [[4], [3], [2.5]]
 */
export function simulateNonlinearLoop(
  system: System,
  options: LoopSimulationOptions,
): { outputs: number[][]; states: number[][] } {
  const {
    states: { A, B, C, D },
    dt,
  } = parseLoop(system);
  const channels = integer(1, Math.min(D.rows, D.cols));
  const given = parseOptions(options, {
    channels,
    nonlinearity: callback,
    samples: integer(1),
    step: positive,
    initialState: parseVector,
    input: callback<[number], unknown>,
  });
  const [k, samples] = [channels(given.channels, "channels"), integer(1)(given.samples, "samples")];
  const nonlinearity = callback<[number[], number], unknown>(given.nonlinearity, "nonlinearity");
  if (dt > 0 && given.step !== undefined)
    throw invalid("step is for continuous time: a discrete system moves by its dt.");
  const h = dt || positive(given.step, "step");
  requireWithin(samples * (A.rows + D.rows), MAX_RESPONSE, "The number of values in the response");
  if (largest(block(D, 0, 0, k, k)) > 0)
    throw new PeakgainError("unsupported", "The system has feedthrough from p to q, which makes an algebraic loop.");
  const sized = (value: unknown, name: string, length: number): number[] => {
    const vector = [...parseVector(value, name)];
    if (vector.length !== length)
      throw invalid(`${name} has ${plural(vector.length, "number")}, but there must be ${length}.`);
    return vector;
  };
  const inputsAt = (x: number[], time: number): number[] => {
    if (!x.every((value) => Math.abs(value) < 1e150))
      throw new PeakgainError(
        "too-large",
        `The simulation overflows at time ${time}: the loop diverges${dt > 0 ? "" : ", or the step is too long"}.`,
      );
    const w = given.input ? sized(given.input(time), "input(time)", D.cols - k) : range(D.cols - k).fill(0);
    const q = affine(C, x, D, [...range(k).fill(0), ...w], k);
    return [...sized(nonlinearity(q, time), "nonlinearity(q)", k), ...w];
  };

  let x = given.initialState ? sized(given.initialState, "initialState", A.rows) : range(A.rows).fill(0);
  const [outputs, states]: number[][][] = [[], []];
  for (let sample = 0; sample < samples; sample++) {
    const u = inputsAt(x, sample * h);
    outputs.push(affine(C, x, D, u));
    states.push(x);
    const slopes = [affine(A, x, B, u)];
    for (const share of dt > 0 ? [] : [0.5, 0.5, 1]) {
      const ahead = x.map((value, i) => value + share * h * slopes[slopes.length - 1][i]);
      slopes.push(affine(A, ahead, B, inputsAt(ahead, (sample + share) * h)));
    }
    x =
      dt > 0
        ? slopes[0]
        : x.map((value, i) => value + (h / 6) * (slopes[0][i] + 2 * (slopes[1][i] + slopes[2][i]) + slopes[3][i]));
  }
  return { outputs, states };
}
