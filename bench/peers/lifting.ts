// A million subintervals of fast lifting, beside the same recursion in numpy.
import type { StateSpace } from "../../src/index.js";
import { fastLiftingGain } from "../../src/methods/index.js";
import { continuousSystem, seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

const subintervals = 1e6;
const horizon = 80;
const strictlyProper = (states: number, channels: number): StateSpace => {
  const { A, B, C } = continuousSystem(seeded(states), states, channels, channels, -0.3);
  return { A, B, C, dt: 0 };
};
const damper = {
  A: [
    [-0.6, -1],
    [1, 0],
  ],
  B: [[1], [0]],
  C: [[0, 1]],
  dt: 0,
};
const jobs = [
  { name: "The paper's damper, 2 states", system: damper, order: 0 },
  { name: "The paper's damper, 2 states", system: damper, order: 3 },
  { name: "Random, 10 states", system: strictlyProper(10, 1), order: 3 },
  { name: "Random, 10 states, 2 x 2", system: strictlyProper(10, 2), order: 3 },
  { name: "Random, 30 states", system: strictlyProper(30, 1), order: 3 },
];

printHeader(
  "Kernel approximation on a million subintervals. Stepped numpy is timed on the first 20,000 and scaled up:",
  ...["System", "Order", "peakgain", "numpy, stepped", "Ratio", "numpy, batched", "Ratio"],
);
for (const { name, system, order } of jobs) {
  const job = { system, horizon, subintervals, order };
  const [stepped, batched] = ["stepped", "batched"].map((kind) => peer("lifting", kind, job));
  const estimate = (count: number): number =>
    fastLiftingGain(system, { order, subintervals: count, horizon: (horizon * count) / subintervals }).estimate;
  requireAgreement(`${name}, stepped`, estimate(stepped.timed), stepped.value, 1e-7);
  requireAgreement(`${name}, batched`, estimate(subintervals), batched.value, 1e-9);
  const ours = time(() => estimate(subintervals));
  const cells = [stepped, batched].flatMap(({ seconds }) => [duration(seconds), ratio(seconds / ours)]);
  printRow(name, `${order}`, duration(ours), ...cells);
}
