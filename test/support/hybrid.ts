// Sampled-data loops for tests, and plain computations on them that share no code with the product's analysis.

import { present } from "../../src/engine/call.js";
import { stabilizingGain, svd } from "../../src/engine/linalg.js";
import { discretize, type ExplicitStateSpace, type Plant, type StateSpace } from "../../src/index.js";
import { add, build, identity, product, range, scaled, toRows, transpose } from "../../src/linalg/matrix.js";
import { exportRealization } from "../../src/model/convert.js";
import { parsePlant } from "../../src/model/plant.js";
import type { Random } from "./random.js";

type Rows = number[][];
export type FullPlant = Plant & ExplicitStateSpace;

/** An unstable oscillator whose position is measured. z is the position and the control. */
export const OSCILLATOR: FullPlant = {
  A: [
    [0, 1],
    [-2, 0.4],
  ],
  B: [
    [0.3, 0, 0],
    [0, 1, 1],
  ],
  C: [
    [1, 0],
    [0, 0],
    [1, 0],
  ],
  D: [
    [0, 0, 0],
    [0, 0, 0.4],
    [0, 0, 0],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
};

export function staticController(D: Rows, dt: number): ExplicitStateSpace {
  return { A: [], B: [], C: D.map(() => []), D, dt };
}

/** The example of Sivashankar and Khargonekar, for the gain 0.5 every 2 seconds. */
export function rotationPlant(a: number): FullPlant {
  return {
    A: [
      [-a, -4],
      [4, -a],
    ],
    B: [
      [-1, 1],
      [1, 1],
    ],
    C: [
      [1, 0],
      [1, 1],
    ],
    D: [
      [1, 0],
      [0, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
}

/** The five masses of Kim and Hagiwara. */
export function fiveMasses(): { plant: FullPlant; controller: ExplicitStateSpace } {
  const table = (rows: number, cols: number, entry: (i: number, j: number) => number): Rows =>
    range(rows).map((i) => range(cols).map((j) => entry(i, j)));
  const chain = (i: number, j: number): number => (i === j ? (i === 4 ? -1 : -2) : Number(Math.abs(i - j) === 1));
  const A = table(10, 10, (i, j) => (i < 5 ? Number(j === i + 5) : (j < 5 ? 0.5 : 0.2) * chain(i - 5, j % 5)));
  const B = table(10, 6, (i, j) => (j === 5 ? Number(i === 9) : -Number(i === j + 5)));
  const C = table(10, 10, (i, j) => (i < 5 ? Math.SQRT1_2 * Number(j === i + 5) : Number(j === i - 5)));
  return {
    plant: { A, B, C, D: table(10, 6, () => 0), dt: 0, nmeas: 5, ncon: 1 },
    controller: staticController([[-0.5, -0.5, -0.5, -0.5, -1]], 0.5),
  };
}

function times(M: Rows, x: number[]): number[] {
  return M.map((row) => {
    let sum = 0;
    for (let j = 0; j < row.length; j++) sum += row[j] * x[j];
    return sum;
  });
}

function apply(first: Rows, x: number[], second: Rows, v: number[]): number[] {
  const forced = times(second, v);
  return times(first, x).map((value, i) => value + forced[i]);
}

/** A loop with D22 = 0 that is moved by hand, from rest. */
export class Hybrid {
  x: number[];
  u: number[];
  #state: number[];
  readonly #plant: FullPlant;
  readonly #controller: ExplicitStateSpace;
  readonly #steps = new Map<number, StateSpace>();

  constructor(plant: FullPlant, controller: ExplicitStateSpace) {
    this.#plant = plant;
    this.#controller = controller;
    this.x = plant.A.map(() => 0);
    this.u = controller.D.map(() => 0);
    this.#state = controller.A.map(() => 0);
  }

  reset(): void {
    for (const vector of [this.x, this.u, this.#state]) vector.fill(0);
  }

  sample(w: number[]): void {
    const { A, B, C, D } = this.#controller;
    const y = apply(this.#plant.C, this.x, this.#plant.D, [...w, ...this.u]).slice(-this.#plant.nmeas);
    this.u = apply(C, this.#state, D, y);
    this.#state = apply(A, this.#state, B, y);
  }

  advance(seconds: number, w: number[]): void {
    if (seconds <= 0 || this.x.length === 0) return;
    const step = this.#steps.get(seconds) ?? discretize(this.#plant, seconds);
    this.#steps.set(seconds, step);
    this.x = apply(step.A, this.x, step.B, [...w, ...this.u]);
  }

  output(w: number[]): number[] {
    return apply(this.#plant.C, this.x, this.#plant.D, [...w, ...this.u]).slice(0, -this.#plant.nmeas);
  }
}

/** The outputs at the last time of a worst-case input. */
export function simulateToEnd(
  plant: FullPlant,
  controller: ExplicitStateSpace,
  signal: { times: number[]; input: Rows; atSamples?: Rows },
): number[] {
  const loop = new Hybrid(plant, controller);
  const { times, input, atSamples } = signal;
  let [now, sample] = [0, 0];
  for (let k = 0; k + 1 < times.length; k++) {
    for (; sample * controller.dt < times[k + 1]; sample++) {
      loop.advance(sample * controller.dt - now, input[k]);
      now = sample * controller.dt;
      loop.sample(atSamples?.[sample] ?? input[k]);
    }
    loop.advance(times[k + 1] - now, input[k]);
    now = times[k + 1];
  }
  return loop.output(input[input.length - 1]);
}

/** The sum over the outputs of |the integral of z| on each of `steps` parts of each period, after a worst-case pulse. */
export function integralOfPulse(
  plant: FullPlant,
  controller: ExplicitStateSpace,
  pulse: { times: number[]; input: Rows },
  steps: number,
  periods: number,
): number {
  const [n, nz] = [plant.A.length, plant.C.length - plant.nmeas];
  const padded = (rows: Rows): Rows => rows.map((row) => [...row, ...range(nz).map(() => 0)]);
  const A = padded([...plant.A, ...plant.C.slice(0, nz)]);
  const loop = new Hybrid({ ...plant, A, B: [...plant.B, ...plant.D.slice(0, nz)], C: padded(plant.C) }, controller);
  const [, start, end] = pulse.times;
  const [rest, height] = pulse.input;
  let total = 0;
  const collect = (seconds: number, w: number[]): void => {
    loop.advance(seconds, w);
    for (let i = n; i < n + nz; i++) [total, loop.x[i]] = [total + Math.abs(loop.x[i]), 0];
  };
  collect(end - start, height);
  for (let k = 0; k <= periods; k++) {
    for (let s = 0; s < steps; s++) collect((k === 0 ? controller.dt - end : controller.dt) / steps, rest);
    loop.sample(rest);
  }
  return total;
}

/** z at both ends of each step, `[period][step][output]`, once `start` has set the loop going at the first sample. */
function freeResponse(
  loop: Hybrid,
  start: () => void,
  rest: number[],
  step: number,
  steps: number,
  periods: number,
): Rows[] {
  loop.reset();
  return range(periods).map((k) => {
    if (k === 0) start();
    else loop.sample(rest);
    return range(steps + 1).map((s) => {
      if (s > 0) loop.advance(step, rest);
      return loop.output(rest);
    });
  });
}

/**
 * The peak and energy-to-peak gains when w is held over `steps` parts of each period and z is read at their ends. They
 * approach the true gains from below.
 */
export function steppedGains(
  plant: FullPlant,
  controller: ExplicitStateSpace,
  steps: number,
  periods: number,
): { peak: number; energy: number } {
  const [nz, nw] = [plant.C.length - plant.nmeas, plant.D[0].length - plant.ncon];
  const loop = new Hybrid(plant, controller);
  const step = controller.dt / steps;
  const rest = range(nw).map(() => 0);
  const units = range(nw).map((j) => rest.map((_, l) => Number(l === j)));
  const respond = (start: () => void): Rows[] => freeResponse(loop, start, rest, step, steps, periods);
  const toNoise = units.map((unit) => respond(() => loop.sample(unit)));
  const toState = range(plant.A.length).map((l) =>
    respond(() => {
      loop.x[l] = 1;
      loop.sample(rest);
    }),
  );
  // The state that a pulse has left after 1, 2, ... steps, if no sample came in between.
  const pulses = units.map((unit) => {
    loop.reset();
    return range(steps).map((s) => {
      loop.advance(step, s === 0 ? unit : rest);
      return loop.x;
    });
  });
  const all = pulses.flat();
  const gains = { peak: 0, energy: 0 };
  for (let i = 0; i < nz; i++) {
    for (let s = 0; s <= steps; s++) {
      let [sum, squares] = [plant.D[i].slice(0, nw).reduce((total, x) => total + Math.abs(x), 0), 0];
      const count = (values: number[]): void => {
        for (const z of values) {
          sum += Math.abs(z);
          squares += z * z;
        }
      };
      for (const states of pulses) count(times(states.slice(0, s), plant.C[i]));
      for (let k = 0; k < periods; k++) {
        count(toNoise.map((response) => response[k][s][i]));
        count(
          times(
            all,
            toState.map((response) => response[k][s][i]),
          ),
        );
      }
      gains.peak = Math.max(gains.peak, sum);
      gains.energy = Math.max(gains.energy, Math.sqrt(squares / step));
    }
  }
  return gains;
}

/** A stabilising controller with a current observer, for a plant with D22 = 0. */
export function observerController(plant: FullPlant, dt: number): ExplicitStateSpace {
  const { A, B2, C2 } = parsePlant(discretize(plant, dt));
  const F = present(stabilizingGain(A, B2));
  const L = scaled(transpose(present(stabilizingGain(transpose(A), transpose(product(C2, A))))), -1);
  const [closed, kept] = [add(A, product(B2, F)), add(identity(A.rows), product(L, C2), -1)];
  return exportRealization(
    { A: product(closed, kept), B: product(closed, L), C: product(F, kept), D: product(F, L) },
    dt,
  );
}

/** A plant with this A, random channels and a random D12. */
export function randomPlant(random: Random, A: Rows, feedthrough: { D11?: boolean; D21?: boolean } = {}): FullPlant {
  const [nw, nz, ncon, nmeas] = range(4).map(() => random.integer(1, 2));
  const isPresent = (i: number, j: number): boolean | undefined =>
    j >= nw ? i < nz : i < nz ? feedthrough.D11 : feedthrough.D21;
  const D = range(nz + nmeas).map((i) => range(nw + ncon).map((j) => (isPresent(i, j) ? 0.5 * random.normal() : 0)));
  return { A, B: random.rows(A.length, nw + ncon), C: random.rows(nz + nmeas, A.length), D, dt: 0, nmeas, ncon };
}

/** The same poles in a random orthogonal basis. */
export function rotated(random: Random, A: Rows): Rows {
  const { U } = svd(random.matrix(A.length, A.length));
  return toRows(
    product(
      U,
      build(A.length, A.length, (i, j) => A[i][j]),
      transpose(U),
    ),
  );
}
