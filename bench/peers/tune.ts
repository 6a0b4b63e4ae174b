// One descent from a given start, with its proof, beside scipy's SLSQP on the coarsest grid that gives the same optimum.
import { readFileSync } from "node:fs";
import { mixedSensitivity, type Plant, type TuneOptions, tune } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { type PeerResult, peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

const AGREEMENT = 1e-4;
const cases = JSON.parse(readFileSync(new URL("../../test/fixtures/mixed-synthesis.json", import.meta.url), "utf8"));

interface Problem {
  name: string;
  plant: Plant;
  structure: "gain" | "pi" | "pid";
  start: number[];
  parameterBounds: [number, number][];
  centre?: number[][];
  hinfBound?: number;
  /** Seconds of the impulse response that the peer samples: about the least that is enough at the optimum. */
  horizon: number;
}

function processLoop(name: string, num: number[], den: number[], start: number[], horizon: number): Problem {
  const plant = mixedSensitivity({ num, den, dt: 0 }, { w1: { num: [0.5, 0.4], den: [1, 0.1], dt: 0 }, w2: 0.05 });
  // With a smaller ki, or a slower weight, the peer wins by moving the error past the end of its grid.
  const parameterBounds = start.map((_, k): [number, number] => (k < 3 ? [0.2, 20] : [0.01, 1]));
  return { name, plant, structure: "pid", start, parameterBounds, horizon };
}

const PROBLEMS: Problem[] = [
  {
    name: "double scroll, gain",
    plant: cases["double-scroll-published-pid"].plant,
    ...cases["double-scroll-static-gain"],
    structure: "gain",
    horizon: 20,
  },
  {
    name: "drill string, 17 states, two gains",
    plant: cases["slipstick-blue-model"].plant,
    ...cases["slipstick-blue-static-gain"],
    structure: "gain",
    horizon: 20,
  },
  {
    name: "oscillator, PI under an H-infinity bound",
    ...cases["oscillator-mixed-pi"],
    structure: "pi",
    start: [-6, -0.3],
    parameterBounds: [
      [-20, 0],
      [-8, -0.2],
    ],
    horizon: 500,
  },
  processLoop("three lags, PID", [1], [1, 3, 3, 1], [1, 0.4, 0.5, 0.2], 100),
  processLoop("unstable lag, PID", [1], [0.2, 0.8, -1], [3, 1, 0.4, 0.1], 100),
];

async function row({
  name,
  plant,
  structure,
  start,
  parameterBounds: ranges,
  centre,
  hinfBound,
  horizon,
}: Problem): Promise<number[]> {
  const slopes = centre?.map((entries, i) => entries[i]) ?? [];
  const channels = centre ? [slopes.length, slopes.length] : [2, 1];
  const hinf = hinfBound ? { norm: "hinf" as const, outputs: [1, 2], inputs: [1], bound: hinfBound } : null;
  const cost = { norm: "peak" as const, outputs: range(channels[0]), inputs: range(channels[1]), centred: !!centre };
  const options: TuneOptions = {
    structure,
    start,
    ranges,
    terms: hinf ? [cost, hinf] : [cost],
    sector: centre && { lower: slopes, upper: slopes },
  };
  const { upper } = await tune(plant, options);
  const ours = await timeAsync(() => tune(plant, options));

  const centred = plant.A.map((entries, i) =>
    entries.map((x, j) => slopes.reduce((sum, c, k) => sum + plant.B[i][k] * c * plant.C[k][j], x)),
  );
  const job = {
    plant,
    centred,
    structure,
    start,
    ranges,
    channels,
    hinf,
    horizon,
    optimum: upper,
    agreement: AGREEMENT,
  };
  const [impulse, modes] = peer<PeerResult[]>("tune", "slsqp", job);
  for (const { value } of [modes, impulse]) requireAgreement(name, upper, value, AGREEMENT);
  printRow(
    name,
    duration(ours),
    `${modes.samples}`,
    ...[impulse, modes].flatMap(({ seconds }) => [duration(seconds), ratio(seconds / ours)]),
  );
  return [impulse.seconds / ours, modes.seconds / ours];
}

printHeader(
  "tune from one start, with the proof of its result, beside SLSQP on a sampled impulse response, to within 1e-4:",
  "Problem",
  "peakgain",
  "Samples",
  "SLSQP, signal.impulse",
  "Ratio",
  "SLSQP, eigenvectors",
  "Ratio",
);
const ratios: number[][] = [];
for (const problem of PROBLEMS) ratios.push(await row(problem));
printRow("geometric mean", "", "", ...[0, 1].flatMap((k) => ["", ratio(geometricMean(ratios.map((both) => both[k])))]));
