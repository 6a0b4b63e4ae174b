// Whole public calls beside the Python tools that people use today. Run by `npm run bench:peers`.
import { readdirSync, readFileSync } from "node:fs";
import { type Plant, peakGain, type StateSpace, synthesizeL1 } from "../src/index.js";
import { toRows, withRows } from "../src/linalg/matrix.js";
import { markovParameters } from "../src/linalg/sequence.js";
import { parsePlant } from "../src/model/plant.js";
import { Job } from "../src/solvers/job.js";
import { matchingProblem } from "../src/synthesis/l1/matching.js";
import { rounds } from "../src/synthesis/l1/rounds.js";
import { stabilizingGains } from "../src/synthesis/stabilize.js";
import { youlaFactors } from "../src/synthesis/youla.js";
import { hasModel, loadModel, MODELS, ROOT } from "../test/support/models.js";
import { discreteSystem, seeded } from "../test/support/random.js";
import { installPeers, type PeerResult, peer } from "./python.js";
import {
  duration,
  geometricMean,
  printHeader,
  printMachine,
  printRow,
  ratio,
  requireAgreement,
  time,
  timeAsync,
} from "./timing.js";

/** A peer is timed on at most this many steps, and its time is scaled up to the rest. */
const MOST_STEPS = 300_000;
const GAIN_COLUMNS = ["System", "peakgain", "Peer", "Samples", "Ratio"];

/** The shortest horizon, to 1%, that leaves out at most this share of the gain. */
function sufficientHorizon(system: StateSpace, share: number): number {
  const wanted = (1 - share) * peakGain(system, { tolerance: share / 100 }).upper;
  const whole = (horizon: number): number => (system.dt > 0 ? Math.ceil(horizon) : horizon);
  const suffices = (horizon: number): boolean =>
    peakGain(system, { horizon: whole(horizon), tolerance: share / 100 }).upper >= wanted;
  let long = 1;
  while (!suffices(long)) long *= 2;
  for (let step = long / 4; step > long / 100; step /= 2) if (suffices(long - step)) long -= step;
  return whole(long);
}

function gainRow(name: string, system: StateSpace, { seconds, samples, timed }: PeerResult): number {
  const ours = time(() => peakGain(system));
  const scaled = timed < samples ? " (scaled)" : "";
  printRow(name, duration(ours), duration(seconds) + scaled, samples.toLocaleString("en"), ratio(seconds / ours));
  return seconds / ours;
}

function discreteRow(name: string, system: StateSpace): number {
  const samples = sufficientHorizon(system, 1e-9);
  const part = Math.min(samples, Math.floor(MOST_STEPS / system.B[0].length));
  const result = peer("discrete", { system, samples, part });
  // In doubles the peer loses digits on a poor basis; a wrong job would be off by far more.
  requireAgreement(
    name,
    peakGain(system, { horizon: part }).upper,
    result.value,
    name === "wcpg-butter12" ? 1e-2 : 1e-9,
  );
  return gainRow(name, system, result);
}

function continuousRow(name: string, system: StateSpace): void {
  const horizon = sufficientHorizon(system, 3e-7);
  const most = Math.floor(MOST_STEPS / system.B[0].length);
  const result = peer("continuous", { system, horizon, norm: peakGain(system).upper, most });
  const covered = result.timed < result.samples ? { horizon: (horizon * result.timed) / result.samples } : {};
  requireAgreement(name, peakGain(system, covered).upper, result.value, result.timed < result.samples ? 1e-5 : 1e-6);
  gainRow(name, system, result);
}

/** The upper-bound Toeplitz program at our final horizon, or at 300 taps, which are known to suffice. */
async function finalProgram(input: Plant, upper: number): Promise<{ unit: number; taps: number; data: object }> {
  const plant = parsePlant(input);
  const problem = matchingProblem(youlaFactors(plant, stabilizingGains(plant)), 1e-9);
  const { T, H, tail, unit, U } = problem;
  let taps = 0;
  for await (const { q, estimate } of rounds(problem, 1e-6, new Job({}))) {
    taps = Math.min(q.rows, 300);
    if (estimate <= upper * (1 + 1e-6)) break;
  }
  const markov = toRows(markovParameters(T, tail)).map((row) => toRows({ ...T.D, data: Float64Array.from(row) }));
  return {
    unit,
    taps,
    data: { markov, response: toRows(withRows(H, Math.max(H.rows, taps + tail))), outputs: U.D.rows, taps },
  };
}

async function synthesisRow(name: string, plant: Plant): Promise<number[]> {
  const { upper } = await synthesizeL1(plant);
  const ours = await timeAsync(() => synthesizeL1(plant));
  const { unit, taps, data } = await finalProgram(plant, upper);
  const peers = ["clarabel", "highs"].map((solver) => {
    const { value, seconds } = peer(solver, data);
    requireAgreement(`${name} in ${solver}`, upper, unit * value, 1e-5);
    return seconds;
  });
  printRow(name, `${taps}`, duration(ours), ...peers.flatMap((seconds) => [duration(seconds), ratio(seconds / ours)]));
  return peers.map((seconds) => seconds / ours);
}

function discreteModels(): [string, StateSpace][] {
  const all = readdirSync(`${MODELS}/json`).map((file): [string, StateSpace] => [
    file.slice(0, -5),
    loadModel(`json/${file}`),
  ]);
  return all.filter(([name, { dt }]) => dt > 0 && name !== "compleib-dis5");
}

installPeers();
printMachine();
console.log(peer<string>("versions"));

printHeader("Discrete peakGain to 1e-9, beside scipy.signal.dimpulse and a sum:", ...GAIN_COLUMNS);
for (const n of [10, 30, 100])
  discreteRow(`dense 2x2, radius 0.999, ${n} states`, discreteSystem(seeded(n), n, 2, 2, 0.999));

if (hasModel("json/slicot-building.json")) {
  const ratios = discreteModels().map(([name, system]) => discreteRow(name, system));
  printRow("geometric mean of the public models", "", "", "", ratio(geometricMean(ratios)));
  printHeader(
    "Continuous peakGain to 1e-9, beside control.impulse_response and the trapezoid rule to 1e-6:",
    ...GAIN_COLUMNS,
  );
  for (const file of ["json/slicot-building.json", "json/slicot-cdplayer.json", "mat/iss-compressed.mat"]) {
    continuousRow(file.replace(/^\w+\/|\.\w+$/g, ""), loadModel(file));
  }
} else {
  console.log("\nThe public models are skipped: set PEAKGAIN_MODELS to their folder.");
}

printHeader(
  "synthesizeL1 to 1e-6, beside its final upper-bound program alone:",
  "Plant",
  "Taps",
  "peakgain",
  "cvxpy, Clarabel",
  "Ratio",
  "Native HiGHS",
  "Ratio",
);
const plants: { id: string; plant: Plant }[] = JSON.parse(readFileSync(`${ROOT}test/fixtures/optima.json`, "utf8"));
const designs: number[][] = [];
for (const { id, plant } of plants.slice(0, 4)) designs.push(await synthesisRow(id.replace("-optimum", ""), plant));
printRow("geometric mean", "", "", ...[0, 1].flatMap((k) => ["", ratio(geometricMean(designs.map((row) => row[k])))]));
