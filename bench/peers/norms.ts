// The H2 and H-infinity norms and the frequency response beside python-control with slycot.
import { type ExplicitStateSpace, frequencyResponse, h2Norm, hinfNorm } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { hasModel, loadModel } from "../../test/support/models.js";
import { discreteSystem, seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

const FILES = ["json/slicot-building.json", "json/slicot-cdplayer.json", "mat/iss-compressed.mat"];
const systems: [string, ExplicitStateSpace][] = [
  ...[10, 100].map((n): [string, ExplicitStateSpace] => [
    `discrete 2x2, ${n} states`,
    discreteSystem(seeded(n), n, 2, 2, 0.999),
  ]),
  ...FILES.filter(hasModel).map((file): [string, ExplicitStateSpace] => [
    file.replace(/^\w+\/|\.\w+$/g, ""),
    loadModel(file),
  ]),
];

/** Up to 3 radians a sample, or 1000 rad/s. */
function gridFor({ dt }: ExplicitStateSpace): number[] {
  return range(500).map((k) => (dt > 0 ? 3 : 1000) * 10 ** (-k / 125));
}

function largestEntry(system: ExplicitStateSpace): number {
  const entries = frequencyResponse(system, gridFor(system)).flat(2);
  return Math.max(...entries.map(({ re, im }) => Math.hypot(re, im)));
}

function compare(title: string, job: string, work: (system: ExplicitStateSpace) => number): void {
  printHeader(title, "System", "peakgain", "Peer", "Ratio");
  for (const [name, system] of systems) {
    const { value, seconds } = peer("norms", job, {
      system,
      ...(job === "response" && { frequencies: gridFor(system) }),
    });
    requireAgreement(name, work(system), value, 1e-7);
    const ours = time(() => work(system));
    printRow(name, duration(ours), duration(seconds), ratio(seconds / ours));
  }
}

compare("h2Norm, proved to 1e-9, beside control.norm, which proves nothing:", "h2", (system) => h2Norm(system).upper);
compare("hinfNorm to 1e-9, beside control.linfnorm:", "hinf", (system) => hinfNorm(system).upper);
compare("frequencyResponse at 500 frequencies, beside control.frequency_response:", "response", largestEntry);
if (!FILES.every(hasModel)) console.log("\nThe public models are skipped: set PEAKGAIN_MODELS to their folder.");
