// Simulates a plant, discrete or continuous, under a digital controller whose output is held.
import { discretize, type ExplicitStateSpace, feedback, type Plant, type System } from "peakgain";

/** `input[k]` holds from `times[k]` on. `atSamples` is what the sampler sees, where that differs. */
export interface Disturbance {
  times: number[];
  input: number[][];
  atSamples?: number[][];
}

/** One row for each time. */
export interface Run {
  times: number[];
  w: number[][];
  z: number[][];
}

const MAX_STEPS = 200_000;
const MAX_STEPS_IN_PERIOD = 256;
/** In steps: times closer than this are the same. */
const SLACK = 1e-10;

function affine(left: number[][], x: number[], right: number[][], u: number[]): number[] {
  const dot = (row: number[], vector: number[]): number => vector.reduce((sum, value, j) => sum + value * row[j], 0);
  return right.map((row, i) => dot(left[i], x) + dot(row, u));
}

/** The disturbance's mean over each of a series of intervals. A mean keeps within its range. */
function averager({ times, input }: Disturbance): (from: number, to: number) => number[] {
  let first = 0;
  return (from, to) => {
    while (times[first + 1] <= from) first++;
    const mean = input[0].map(() => 0);
    for (let k = first; times[k] < to; k++) {
      const share = (Math.min(to, times[k + 1] ?? to) - Math.max(from, times[k])) / (to - from);
      for (const [j, value] of input[k].entries()) mean[j] += share * value;
    }
    return mean;
  };
}

/** Runs until the last time of the disturbance. With no controller, u is zero. */
export function simulateHybrid(
  plant: ExplicitStateSpace & Plant,
  controller: System | null,
  period: number,
  disturbance: Disturbance,
): Run {
  const { nmeas, ncon, C, D } = plant;
  const errors = D.length - nmeas;
  const end = disturbance.times[disturbance.times.length - 1];
  const last = disturbance.input[disturbance.input.length - 1];
  const steps = plant.dt > 0 ? 1 : Math.max(1, Math.min(MAX_STEPS_IN_PERIOD, Math.floor((MAX_STEPS * period) / end)));
  const step = period / steps;
  const whole = Math.floor(end / step + SLACK * Math.max(1, plant.dt > 0 ? end / step : 0));
  const stepped = plant.dt > 0 ? plant : discretize(plant, step);

  // With D22 closed around it, the controller acts on what y would be without the new u.
  const D22 = { A: [], B: [], C: [], D: D.slice(errors).map((row) => row.slice(-ncon)), dt: period };
  const K = controller && feedback(controller, D22, { sign: 1 });
  const none: number[] = new Array(ncon).fill(0);
  let [x, memory, u] = [plant.A.map(() => 0), K?.A.map(() => 0) ?? [], none];

  const run: Run = { times: [], w: [], z: [] };
  // Noise and references move no state, and a worst case gives them only at the samples. Held, they can be seen.
  const isHeld = last.map((_, j) => [...plant.B, ...disturbance.input.slice(0, -1)].every((row) => row[j] === 0));
  let seen = last;
  const record = (time: number, w: number[]): void => {
    run.times.push(time);
    const shown = w.map((value, j) => (isHeld[j] && value === 0 ? seen[j] : value));
    run.w.push(shown);
    run.z.push(affine(C, x, D, [...shown, ...u]).slice(0, errors));
  };
  const meanOver = averager(disturbance);
  for (let k = 0; k <= whole; k++) {
    const length = k < whole ? step : end - k * step;
    const isMoment = k === whole && (plant.dt > 0 || length < SLACK * step);
    const w = isMoment ? last : meanOver(k * step, k * step + length);
    if (k % steps === 0) seen = disturbance.atSamples?.[k / steps] ?? w;
    if (k % steps === 0 && K) {
      const y = affine(C, x, D, [...seen, ...none]).slice(errors);
      [u, memory] = [affine(K.C, memory, K.D, y), affine(K.A, memory, K.B, y)];
    }
    record(k * step, w);
    if (isMoment) return run;
    const { A, B } = k < whole ? stepped : discretize(plant, length);
    x = affine(A, x, B, [...w, ...u]);
  }
  record(end, last);
  return run;
}
