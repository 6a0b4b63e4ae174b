// Prints the time of one peakGain and the memory of its kernels, for the size that is its argument.
import { instance } from "../src/engine/instance.js";
import { MEASURE } from "../src/engine/kernels.js";
import { peakGain, type System } from "../src/index.js";
import { continuousSystem, discreteSystem, seeded } from "../test/support/random.js";
import { time } from "./timing.js";

export interface Size {
  readonly kind: "discrete" | "continuous" | "FIR";
  readonly states: number;
  /** Inputs, and as many outputs. */
  readonly channels: number;
  /** The slowest time constant in samples or seconds, or the taps. */
  readonly length: number;
}

function systemOf({ kind, states, channels, length }: Size): System {
  const random = seeded(1);
  if (kind === "FIR") return { b: Array.from(random.matrix(1, length).data) };
  if (kind === "discrete") return discreteSystem(random, states, channels, channels, 1 - 1 / length);
  // A slow real pole would cost nothing, so the slow poles are a pair that rings at 1 rad/s.
  const { A, ...rest } = continuousSystem(random, states, channels, channels, -1);
  const ringing = [
    [-1 / length, 1],
    [-1, -1 / length],
  ];
  const ring = A.map((row, i) =>
    i < 2 ? row.map((_, j) => ringing[i][j] ?? 0) : row.map((x, j) => x - Number(i === j)),
  );
  return { A: ring, ...rest };
}

const system = systemOf(JSON.parse(process.argv[2]));
if (!peakGain(system).converged) throw new Error("The bounds did not converge.");
const seconds = time(() => peakGain(system));
console.log(JSON.stringify({ seconds, bytes: instance(MEASURE).memory.buffer.byteLength }));
