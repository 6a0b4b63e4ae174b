// The pitch autopilot of a missile whose aerodynamics change in flight (Rieber 2007, section 5.2). Two controllers are
// scheduled on the measured coefficients Z and M, and flown through a manoeuvre in which both jump.
import {
  atParameters,
  discretize,
  discretizeScheduled,
  discretizeUncertain,
  stepScheduled,
  synthesizeScheduled,
  toLft,
  toStateSpace,
} from "peakgain";

/** @typedef {number[][]} Rows */
/** @typedef {(acceleration: number, rate: number, command: number, parameters: number[]) => number} Pilot */

/** @type {(rows: number, cols: number, entries: [number, number, number][]) => Rows} */
function sparse(rows, cols, entries) {
  const M = Array.from({ length: rows }, () => Array(cols).fill(0));
  for (const [i, j, value] of entries) M[i][j] = value;
  return M;
}

/** @type {(M: Rows, row: number, col: number) => [number, number, number][]} */
const placed = (M, row, col) =>
  M.flatMap((own, i) => own.map((x, j) => /** @type {[number, number, number]} */ ([row + i, col + j, x])));

/** The two parameters, for a system whose first states are the angle of attack and the pitch rate. */
const aerodynamics = (/** @type {number} */ n) => [
  { min: 0.5, max: 4, A: sparse(n, n, [[0, 0, -1]]) },
  { min: 0, max: 106, A: sparse(n, n, [[1, 0, -1]]) },
];

// From the fin to the vertical acceleration and the pitch rate.
const airframe = {
  A: sparse(2, 2, [[0, 1, 1]]),
  B: [[0], [1]],
  C: sparse(2, 2, [
    [0, 0, -1],
    [1, 1, 1],
  ]),
  dt: 0,
  parameters: aerodynamics(2),
};

/** Flies a unit command for 2 s, and returns the acceleration at 0.5 s, 1 s and 2 s, and the largest fin deflection. */
function fly(/** @type {Pilot} */ pilot, /** @type {number} */ dt) {
  const corners = [
    [0.5, 0],
    [0.5, 106],
    [4, 0],
    [4, 106],
  ];
  const models = corners.map((values) => discretize(atParameters(airframe, values), dt));
  let [x, largest] = [[0, 0], 0];
  const accelerations = Array.from({ length: Math.round(2 / dt) }, (_, k) => {
    const corner = Math.floor((k * dt) / 0.3) % 4;
    const fin = pilot(-x[0], x[1], 1, corners[corner]);
    const { A, B } = models[corner];
    [x, largest] = [A.map((row, i) => row[0] * x[0] + row[1] * x[1] + B[i][0] * fin), Math.max(largest, Math.abs(fin))];
    return -x[0];
  });
  const samples = [0.5, 1, 2].map((time) => accelerations[Math.round(time / dt) - 1].toFixed(3));
  return `acceleration ${samples.join(", ")} after 0.5, 1 and 2 s; largest fin deflection ${largest.toFixed(0)}`;
}

// The energy gain, in continuous time: weights on the tracking error and on the fin.
const finWeight = toStateSpace({ num: [9.678, 0.0269, 0, 0], den: [1, 12060, 1.136e7, 1.066e10], dt: 0 });
const mixed = {
  A: sparse(6, 6, [[0, 1, 1], [2, 0, 1], [2, 2, -0.201], ...placed(finWeight.A, 3, 3)]),
  B: sparse(6, 2, [[2, 0, 1], [1, 1, 1], ...placed(finWeight.B, 3, 1)]),
  C: sparse(4, 6, [[0, 2, 2.01], [2, 0, 1], [3, 1, 1], ...placed(finWeight.C, 1, 3)]),
  D: sparse(4, 2, [[2, 0, 1], ...placed(finWeight.D, 1, 1)]),
  dt: 0,
  nmeas: 2,
  ncon: 1,
  parameters: aerodynamics(6),
};
const energy = await synthesizeScheduled(mixed, { norm: "hinf", tolerance: 0.05 });
console.log(
  `Energy gain: at most ${energy.upper.toFixed(4)}, and ${energy.infimum?.toFixed(7)} at best (${energy.structure})`,
);

const FAST = 0.001;
const sampled = discretizeScheduled(energy.controller, FAST);
/** @type {number[] | null} */
let state = null;
/** @type {Pilot} */
const energyPilot = (acceleration, rate, command, parameters) => {
  const step = stepScheduled(sampled, state, [command - acceleration, rate], parameters);
  state = step.state;
  return step.u[0];
};
console.log(`  ${fly(energyPilot, FAST)}`);

// The peak of the fin, at 100 Hz: an integrator on the error forces tracking, and a lag precedes the fin.
const SLOW = 0.01;
const fit = toLft(await discretizeUncertain(airframe, SLOW));
const [toState, toChannel] = [fit.B, fit.D.slice(0, 2)];
const part = (/** @type {Rows} */ M, /** @type {number} */ from, /** @type {number} */ to) =>
  M.map((row) => row.slice(from, to));
const tracking = {
  A: sparse(4, 4, [...placed(fit.A, 0, 0), ...placed(part(toState, 2, 3), 0, 3), [2, 0, SLOW], [2, 2, 1], [3, 3, 0.3]]),
  B: sparse(4, 4, [...placed(part(toState, 0, 2), 0, 0), [2, 2, SLOW], [3, 3, 0.7]]),
  C: sparse(5, 4, [
    ...placed(fit.C.slice(0, 2), 0, 0),
    ...placed(part(toChannel, 2, 3), 0, 3),
    [2, 3, 1],
    [3, 2, 1],
    [4, 1, 1],
  ]),
  D: sparse(5, 4, placed(part(toChannel, 0, 2), 0, 0)),
  dt: SLOW,
  nmeas: 2,
  ncon: 1,
  parameters: fit.parameters,
};
const peak = await synthesizeScheduled(tracking, { structure: "reconstructing", tolerance: 0.01 });
console.log(
  `Fin deflection for commands within 1: at most ${Math.ceil(peak.upper)} (${peak.structure}, repair: ${peak.repair})`,
);
console.log(`  no stabilising linear controller keeps it below ${Math.floor(peak.lower ?? 0)}`);

state = null;
let [integral, fin] = [0, 0];
/** @type {Pilot} */
const peakPilot = (acceleration, rate, command, parameters) => {
  const [step, applied] = [stepScheduled(peak.controller, state, [integral, rate], parameters), fin];
  [state, integral, fin] = [step.state, integral + SLOW * (command - acceleration), 0.3 * fin + 0.7 * step.u[0]];
  return applied;
};
console.log(`  ${fly(peakPilot, SLOW)}`);
