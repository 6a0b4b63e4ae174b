// The peak gain beside scipy and python-control.
import { readdirSync } from "node:fs";
import { peakGain, type StateSpace } from "../../src/index.js";
import { hasModel, loadModel, MODELS } from "../../test/support/models.js";
import { discreteSystem, seeded } from "../../test/support/random.js";
import { type PeerResult, peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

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
  const result = peer("gain", "discrete", { system, samples, part });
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
  const result = peer("gain", "continuous", { system, horizon, norm: peakGain(system).upper, most });
  const covered = result.timed < result.samples ? { horizon: (horizon * result.timed) / result.samples } : {};
  requireAgreement(name, peakGain(system, covered).upper, result.value, result.timed < result.samples ? 1e-5 : 1e-6);
  gainRow(name, system, result);
}

function discreteModels(): [string, StateSpace][] {
  const all = readdirSync(`${MODELS}/json`).map((file): [string, StateSpace] => [
    file.slice(0, -5),
    loadModel(`json/${file}`),
  ]);
  return all.filter(([name, { dt }]) => dt > 0 && name !== "compleib-dis5");
}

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
