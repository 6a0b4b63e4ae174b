// Five masses under a digital gain: from the energy of the forces to the largest entry of the scaled speeds.
import { griddedEnergyGain } from "peakgain/methods";

export const source = 'Kim and Hagiwara, "Upper/Lower Bounds of Generalized H2 Norms in Sampled-Data Systems", Table 1';

const [mass, spring, damper] = [1, 0.5, 0.2];
const controller = { A: [], B: [], C: [[]], D: [[-0.5, -0.5, -0.5, -0.5, -1]], dt: 0.5 };
const printed = [
  { N: 200, estimate: "4.1043", errorBound: "0.0753" },
  { N: 500, estimate: "4.1043", errorBound: "0.0383" },
  { N: 1000, estimate: "4.1043", errorBound: "0.0238" },
  { N: 2000, estimate: "4.1043", errorBound: "0.0152" },
  { N: 4000, estimate: "4.1043", errorBound: "0.0099" },
];

const masses = [0, 1, 2, 3, 4];
/** @type {(i: number, value: number) => number[]} */
const unit = (i, value) => masses.map((j) => (i === j ? value : 0));
/** @type {(i: number, constant: number) => number[]} The first mass is tied to a wall, and the last is free. */
const pull = (i, constant) =>
  masses.map((j) => (constant / mass) * (i === j ? (i === 4 ? -1 : -2) : Number(Math.abs(i - j) === 1)));
// The states are the positions, which are measured, and then the speeds. The control pushes the last mass.
const plant = {
  A: [
    ...masses.map((i) => [...unit(i, 0), ...unit(i, 1)]),
    ...masses.map((i) => [...pull(i, spring), ...pull(i, damper)]),
  ],
  B: [...masses.map((i) => [...unit(i, 0), 0]), ...masses.map((i) => [...unit(i, -1 / mass), Number(i === 4) / mass])],
  C: [
    ...masses.map((i) => [...unit(i, 0), ...unit(i, Math.sqrt(mass / 2))]),
    ...masses.map((i) => [...unit(i, 1), ...unit(i, 0)]),
  ],
  dt: 0,
  nmeas: 5,
  ncon: 1,
};

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { N, estimate, errorBound } of printed) {
    const { lower, upper } = griddedEnergyGain(plant, controller, N, { spatial: "max" });
    compare(`N = ${N}: estimate`, estimate, lower);
    compare(`N = ${N}: error bound`, errorBound, upper - lower);
  }
}
