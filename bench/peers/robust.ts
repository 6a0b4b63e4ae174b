// The worst peak gain under uncertainty beside the textbook searches in NumPy, and how far it gets on harder systems.
import { type RobustGainOptions, robustPeakGain, type StateSpace, type Uncertain } from "../../src/index.js";
import cases from "../../test/fixtures/robust.json" with { type: "json" };
import { randomLft, seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

const TOLERANCE = 1e-4;
const TIME_LIMIT = 3;

function randomSystem(n: number, count: number, radius: number): Uncertain<StateSpace> {
  const shape = { n, p: 2, q: 2, repeats: Array(count).fill(1), radius, size: 0.4 * (1 - radius) };
  return randomLft(seeded(n + count), shape);
}

/** A damped rotation, whose corners all contract the Euclidean norm, as the peer needs. */
function ringing(): Uncertain<StateSpace> {
  const A = [
    [0.64, 0.48],
    [-0.48, 0.64],
  ];
  return {
    A,
    B: [
      [1, 0],
      [0, 1],
    ],
    C: [
      [1, 0],
      [1, 0],
    ],
    D: [
      [0, 0],
      [0, 0],
    ],
    dt: 1,
    parameters: [{ min: -0.05, max: 0.05 }],
  };
}

async function besidePeer(name: string, system: Uncertain<StateSpace>, variation: "constant" | "arbitrary") {
  const { upper } = await robustPeakGain(system, { variation });
  const ours = await timeAsync(() => robustPeakGain(system, { variation }));
  const { value, seconds } = peer("robust", variation, { ...system, tolerance: TOLERANCE });
  requireAgreement(name, upper, value, TOLERANCE);
  printRow(name, variation, duration(seconds), duration(ours), ratio(seconds / ours));
}

/** The time to the tolerance, or the width that is left at the time limit. */
async function reach(system: Uncertain<StateSpace>, variation: RobustGainOptions["variation"]): Promise<string> {
  const start = performance.now();
  const { lower, upper, converged } = await robustPeakGain(system, { variation, timeLimit: TIME_LIMIT });
  return converged
    ? duration((performance.now() - start) / 1000)
    : `${(100 * (1 - lower / upper)).toPrecision(2)}% wide`;
}

printHeader(
  `The worst peak gain to ${TOLERANCE}, bounded from both sides:`,
  "System",
  "Variation",
  "NumPy",
  "peakgain",
  "Ratio",
);
await besidePeer("Rieber's example", cases.uncertain, "constant");
await besidePeer("Rieber's example", cases.uncertain, "arbitrary");
await besidePeer("2 states, 1 parameter, poles to 0.8", ringing(), "arbitrary");
await besidePeer("4 states, 2 parameters, poles to 0.9", randomSystem(4, 2, 0.9), "constant");
await besidePeer("10 states, 3 parameters, poles to 0.8", randomSystem(10, 3, 0.8), "constant");

printHeader(
  `One call, for at most ${TIME_LIMIT} s. The step is a quarter of each range:`,
  "System",
  "Constant",
  "Arbitrary",
  "Limited step",
);
for (const [name, system] of [
  ["Rieber's example", cases.uncertain],
  ["2 states, 1 parameter, poles to 0.9", randomSystem(2, 1, 0.9)],
  ["4 states, 2 parameters, poles to 0.9", randomSystem(4, 2, 0.9)],
  ["4 states, 6 parameters, poles to 0.7", randomSystem(4, 6, 0.7)],
  ["10 states, 3 parameters, poles to 0.8", randomSystem(10, 3, 0.8)],
  ["50 states, 3 parameters, poles to 0.9", randomSystem(50, 3, 0.9)],
] as const) {
  const maxStep = system.parameters.map(({ min, max }) => (max - min) / 4);
  printRow(name, await reach(system, "constant"), await reach(system, "arbitrary"), await reach(system, { maxStep }));
}
