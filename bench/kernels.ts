// Each kernel beside a plain loop over typed arrays. Run by `npm run bench`.
import { exponential, lyapunovFactor, multiply, riccati, solve, stabilizingGain } from "../src/engine/linalg.js";
import { toeplitzProgram } from "../src/engine/lp.js";
import { convolve } from "../src/engine/response.js";
import { peakGain } from "../src/index.js";
import { frobenius, type Matrix, rowVector, transpose, withRows } from "../src/linalg/matrix.js";
import { parseStateSpace } from "../src/model/parse-state-space.js";
import * as plain from "../test/support/plain.js";
import { continuousSystem, discreteSystem, seeded, withRadius } from "../test/support/random.js";
import { shareOfPeak } from "./peak.js";
import { duration, printHeader, printMachine, printRow, ratio, requireAgreement, time } from "./timing.js";

const random = seeded(1);

function compare(name: string, kernel: () => Matrix | null, loop: () => Matrix, tolerance = 1e-9): void {
  const ours = kernel();
  requireAgreement(name, ours ? frobenius(ours) : Number.NaN, frobenius(loop()), tolerance);
  const [fast, slow] = [time(kernel), time(loop)];
  printRow(name, duration(fast), duration(slow), ratio(slow / fast));
}

function gram(Z: Matrix | null | undefined): Matrix | null {
  return Z ? multiply(transpose(Z), Z) : null;
}

function denseKernels(): void {
  for (const n of [64, 128, 256]) {
    const [A, B] = [random.matrix(n, n), random.matrix(n, n)];
    compare(
      `matrix product, ${n} square`,
      () => multiply(A, B),
      () => plain.plainProduct(A, B),
    );
  }
  const [A, B] = [withRadius(random.matrix(64, 64), 0.99), random.matrix(64, 64)];
  compare(
    "LU solve, 64 square",
    () => solve(A, B),
    () => plain.plainSolve(A, B),
  );
  compare(
    "matrix exponential, 64 square",
    () => exponential(B),
    () => plain.plainExponential(B),
  );
  const C = withRows(B, 2);
  compare(
    "Lyapunov equation, 64 states",
    () => gram(lyapunovFactor(A, C, 40)),
    () => plain.plainLyapunov(A, C),
  );
  const plant = parseStateSpace({ ...discreteSystem(random, 32, 3, 2, 1.1) }, "");
  const gain = (): Matrix | null => {
    const start = stabilizingGain(plant.A, plant.B);
    return gram(start && riccati(plant.A, plant.B, plant.C, plant.D, start, 2)?.Z);
  };
  compare("Riccati equation, 32 states", gain, () => plain.plainRiccati(plant));
}

function responseKernels(): void {
  const entries = (system: Parameters<typeof peakGain>[0]): Matrix =>
    rowVector(Float64Array.from(peakGain(system).entries.lower.flat()));
  const discrete = { ...discreteSystem(random, 30, 2, 2, 0.999), D: undefined };
  const samples = Math.ceil(Math.log(1e-9) / Math.log(0.999));
  compare(
    "absolute sums, 30 states at radius 0.999",
    () => entries(discrete),
    () => plain.plainAbsoluteSums(parseStateSpace(discrete, ""), samples),
    1e-8,
  );
  const continuous = { ...continuousSystem(random, 30, 2, 2, -0.1), D: undefined };
  const midpoints = (): Matrix => plain.plainAbsoluteIntegrals(parseStateSpace(continuous, ""), 150, 100_000);
  compare("panels, 30 states (the loop reaches 1e-6)", () => entries(continuous), midpoints, 1e-6);
  const [taps, signal] = [random.matrix(1, 1000), random.matrix(1, 10_000)];
  compare(
    "convolution, 1,000 by 10,000",
    () => convolve(taps, signal),
    () => rowVector(plain.plainConvolution(taps.data, signal.data)),
  );
  const markov = random.matrix(300, 2);
  const program = (): Matrix => {
    const { starts, values } = toeplitzProgram(markov, 1, 2, 300, 600);
    return rowVector(values.subarray(0, starts[300]));
  };
  compare("Toeplitz assembly, 300 taps", program, () => rowVector(plain.plainToeplitz(markov, 1, 300, 600).values));
}

printMachine();
printHeader("Kernels, with the copies into and out of their memory:", "Work", "Kernel", "Plain JavaScript", "Ratio");
denseKernels();
responseKernels();
shareOfPeak();
