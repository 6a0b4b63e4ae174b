// Slip-stick in a drill string (Apkarian and Noll, section 3, the blue scenario). The plant is a Galerkin model with 17
// states of a damped wave equation, so the certificate is for that model and not for the equation.
import { readFileSync } from "node:fs";
import { closeLoop, sectorTest } from "peakgain";
import { bestSectors, simulateNonlinearLoop } from "peakgain/methods";

/** @type {import("peakgain").Plant} */
const plant = JSON.parse(readFileSync(new URL("drill-string.json", import.meta.url), "utf8"));
const [nominal, viscous, coulomb, breakaway, fading] = [6.5044, 1.002e-4, 28.8697, 17.3218, 0.1537];

/** @type {(speed: number) => number} The torque on the bit, with its jump at standstill smoothed. */
const torque = (speed) =>
  viscous * speed + (coulomb + breakaway * Math.exp(-fading * Math.abs(speed))) * Math.tanh(5 * speed);
const slopeAtInfinity = -breakaway * fading * Math.exp(-fading * nominal);
/** @type {(q: number[]) => number[]} What the linear model leaves out, for the bit's speed above the nominal one. */
const nonlinearity = ([q]) => [torque(nominal) - torque(nominal + q) + (viscous + slopeAtInfinity) * q];

const points = await bestSectors(plant, {
  structure: "gain",
  centres: [-1, -2.79, -6],
  slopeAtInfinity,
  start: [1, -0.2],
});
for (const { centre, radius, covers } of points)
  console.log(`centre ${centre}: radius ${radius?.toFixed(4)}, which ${covers ? "covers" : "misses"} the friction`);

const { design } = points[1];
if (!design) throw new Error(points[1].reason);
const loop = closeLoop(plant, design.controller);
const sector = { lower: [slopeAtInfinity], upper: [slopeAtInfinity] };
for (const drop of [0.01 * nominal, nominal]) {
  const initialState = loop.A.map((_, i) => (i === 0 ? -drop : 0));
  const offset = 2 * (coulomb + breakaway);
  const { signalBound = [] } = sectorTest(loop, { sector, holds: "asymptotically", offset, initialState });
  const run = { channels: 1, nonlinearity, initialState, samples: 10_000, step: 0.002 };
  const late = simulateNonlinearLoop(loop, run).outputs.slice(7500).flat();
  const swing = `${Math.min(...late).toFixed(3)} to ${Math.max(...late).toFixed(3)}`;
  console.log(
    `${drop.toFixed(3)} below speed: the error ends up within ${swing}; it is certified within ${signalBound[0].toFixed(1)}`,
  );
}
