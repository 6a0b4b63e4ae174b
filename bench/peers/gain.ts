// The peak gain beside scipy and python-control.
import { readdirSync } from "node:fs";
import { peakGain, type StateSpace } from "../../src/index.js";
import { hasModel, loadModel, MODELS } from "../../test/support/models.js";
import { discreteSystem, seeded } from "../../test/support/random.js";
import { type PeerResult, peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

/** A peer is timed on at most this many steps, and its time is scaled up to the rest. */
const MOST_STEPS = 300_000;
/** The stable continuous models, but for cm1 and the drum boiler: their time constants would keep the peer for days. */
const CONTINUOUS = [
  "json/compleib-psm.json",
  "json/compleib-dis1.json",
  "json/compleib-eb1.json",
  "json/ctdsx-jet-engine.json",
  "json/slicot-building.json",
  "mat/slicot-pde.mat",
  "json/slicot-cdplayer.json",
  "mat/slicot-heat.mat",
  "mat/iss-compressed.mat",
  "mat/slicot-beam.mat",
];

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

function peerCells({ seconds, samples, timed }: PeerResult, ours: number): string[] {
  return [duration(seconds) + (timed < samples ? " (scaled)" : ""), ratio(seconds / ours)];
}

/** The ratios to scipy and to the blocked sum. */
function discreteRow(name: string, system: StateSpace): [number, number] {
  const samples = sufficientHorizon(system, 1e-9);
  const part = Math.min(samples, Math.floor(MOST_STEPS / system.B[0].length));
  const stepped = peer("gain", "discrete", { system, samples, part });
  const blocked = peer("gain", "blocked", { system, samples });
  // In doubles the peers lose digits on a poor basis; a wrong job would be off by far more.
  const poor = name === "wcpg-butter12";
  requireAgreement(name, peakGain(system, { horizon: part }).upper, stepped.value, poor ? 1e-2 : 1e-9);
  const gain = peakGain(system).upper;
  const wrong = !(Math.abs(blocked.value - gain) <= 1e-6 * gain);
  if (!poor) requireAgreement(name, gain, blocked.value, 1e-8);
  const ours = time(() => peakGain(system));
  const fast = wrong ? ["wrong", ""] : peerCells(blocked, ours);
  printRow(name, samples.toLocaleString("en"), duration(ours), ...peerCells(stepped, ours), ...fast);
  return [stepped.seconds / ours, wrong ? Number.NaN : blocked.seconds / ours];
}

function discreteRows(set: string, systems: [string, StateSpace][]): void {
  const ratios = systems.map(([name, system]) => discreteRow(name, system));
  const mean = (k: number): string => ratio(geometricMean(ratios.map((row) => row[k]).filter(Number.isFinite)));
  printRow(`geometric mean, ${set}`, "", "", "", mean(0), "", mean(1));
}

function continuousRow(name: string, system: StateSpace): number {
  const horizon = sufficientHorizon(system, 3e-7);
  const most = Math.floor(MOST_STEPS / system.B[0].length);
  const result = peer("gain", "continuous", { system, horizon, norm: peakGain(system).upper, most });
  const covered = result.timed < result.samples ? { horizon: (horizon * result.timed) / result.samples } : {};
  requireAgreement(name, peakGain(system, covered).upper, result.value, result.timed < result.samples ? 1e-5 : 1e-6);
  const ours = time(() => peakGain(system));
  printRow(name, `${system.A.length}`, result.samples.toLocaleString("en"), duration(ours), ...peerCells(result, ours));
  return result.seconds / ours;
}

function discreteModels(): [string, StateSpace][] {
  const all = readdirSync(`${MODELS}/json`).map((file): [string, StateSpace] => [
    file.slice(0, -5),
    loadModel(`json/${file}`),
  ]);
  return all.filter(([name, { dt }]) => dt > 0 && name !== "compleib-dis5");
}

function dense(n: number): [string, StateSpace] {
  return [`dense 2x2, radius 0.999, ${n} states`, discreteSystem(seeded(n), n, 2, 2, 0.999)];
}

printHeader(
  "Discrete peakGain to 1e-9, beside scipy.signal.dimpulse and a sum, and a blocked sum in numpy:",
  ...["System", "Samples", "peakgain", "scipy", "Ratio", "Blocked numpy", "Ratio"],
);
discreteRows("4 to 30 states", [4, 10, 20, 30].map(dense));
discreteRow(...dense(100));

if (hasModel("json/slicot-building.json")) {
  discreteRows("public models", discreteModels());
  printHeader(
    "Continuous peakGain to 1e-9, beside control.impulse_response and the trapezoid rule to 1e-6:",
    ...["System", "States", "Samples", "peakgain", "Peer", "Ratio"],
  );
  const ratios = CONTINUOUS.map((file) => continuousRow(file.replace(/^\w+\/|\.\w+$/g, ""), loadModel(file)));
  printRow("geometric mean", "", "", "", "", ratio(geometricMean(ratios)));
  const three = ratios.filter((_, k) => /building|cdplayer|iss/.test(CONTINUOUS[k]));
  printRow("geometric mean of the building, the CD player and the ISS", "", "", "", "", ratio(geometricMean(three)));
} else {
  console.log("\nThe public models are skipped: set PEAKGAIN_MODELS to their folder.");
}
