// Two loops that never settle at the origin, and are still proved bounded (Apkarian and Noll, Examples 12 and 13).
import { closeLoop, sectorTest, tune } from "peakgain";
import { simulateNonlinearLoop } from "peakgain/methods";

/**
 * @param {string} name
 * @param {import("peakgain").System} loop
 * @param {import("peakgain").Sector} sector
 * @param {number} offset
 * @param {(q: number[]) => number[]} nonlinearity
 * @param {number[]} initialState
 */
function compare(name, loop, sector, offset, nonlinearity, initialState) {
  const { signalBound = [] } = sectorTest(loop, { sector, holds: "asymptotically", offset, initialState });
  const run = { channels: sector.lower.length, nonlinearity, initialState, samples: 5000, step: 0.02 };
  const { outputs } = simulateNonlinearLoop(loop, run);
  for (const [i, bound] of signalBound.entries()) {
    const peak = Math.max(...outputs.map((q) => Math.abs(q[i])));
    console.log(`${name}, q[${i}]: simulated peak ${peak.toFixed(2)}, certified bound ${bound.toFixed(2)}`);
  }
}

// Chua's circuit. Its diode is a slope of 2.075 plus a part that never passes 8.3.
const chua = {
  A: [
    [-8.3, 8.3, 0],
    [1, -1, 1],
    [0, -16.5, 0],
  ],
  B: [[1], [0], [0]],
  C: [[1, 0, 0]],
  dt: 0,
};
const slope = { lower: [2.075], upper: [2.075] };
compare("Chua", chua, slope, 8.3, ([q]) => [8.3 * Math.tanh(2 * q) + 2.075 * q], [0.1, 0, 0]);

// The double scroll, which spirals away without control. Its true sector, 0 to 1.17, is too wide for the circle test.
const plant = {
  A: [
    [-2, 8.8, 0],
    [1, -1, 1],
    [0, -15, 0],
  ],
  B: [
    [5, 0, 0, 1],
    [0, 0.1, 0, 1],
    [0, 0, 0.3, 1],
  ],
  C: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [1, 1, 1],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
};
const sector = { lower: [0, 0, 0], upper: [0.1, 0.2, 0.3] };
const { controller, upper } = await tune(plant, { structure: "gain", sector });
console.log(`The gain ${controller.D[0][0].toFixed(4)} gives the centred loop a peak gain of ${upper.toFixed(4)}.`);
/** @type {(q: number[]) => number[]} */
const scroll = (q) =>
  q.map((x, i) => (x ** 2 / (sector.upper[i] + x ** 2)) * (Math.tanh((i + 2) * x) + sector.upper[i] * x));
compare("Double scroll", closeLoop(plant, controller), sector, 1, scroll, [3, -1, 2]);
