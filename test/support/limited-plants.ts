// Plants in physical units with their limits, and a sample time for each.

/** Position in rad, from the voltage and a load torque in N m. */
export const motor = {
  plant: {
    A: [
      [0, 1, 0],
      [0, -0.5, 250],
      [0, -25, -1000],
    ],
    B: [
      [0, 0],
      [0, -5000],
      [500, 0],
    ],
    C: [
      [1, 0, 0],
      [0, 0, 1],
    ],
    dt: 0,
  },
  limits: {
    controls: [{ input: 0, max: 12, name: "voltage", unit: "V" }],
    disturbances: [{ input: 1, max: 0.05, name: "load", unit: "N m" }],
    measurements: [{ output: 0, noise: 0.001, name: "encoder", unit: "rad" }],
    outputs: [
      { output: 0, max: 0.05, name: "angle", unit: "rad" },
      { output: 1, max: 5, name: "current", unit: "A" },
    ],
  },
  dt: 0.002,
};

/** Level in m, from a valve that rests at 4 V and a demand in l/s that only ever drains. */
export const tank = {
  plant: { A: [[-0.01]], B: [[0.004, -0.002]], C: [[1]], dt: 0 },
  limits: {
    controls: [{ input: 0, min: 0, max: 10, operatingPoint: 4, name: "valve", unit: "V" }],
    disturbances: [{ input: 1, min: 0, max: 6, name: "demand", unit: "l/s" }],
    measurements: [{ output: 0, noise: 0.002, name: "gauge", unit: "m" }],
    outputs: [{ output: 0, min: 1.4, max: 1.6, operatingPoint: 1.5, name: "level", unit: "m" }],
  },
  dt: 2,
};

/** Position in m, from a force in N. The load acts where the control does. */
export const spring = {
  plant: {
    A: [
      [0, 1],
      [-100, -2],
    ],
    B: [[0], [0.5]],
    C: [[1, 0]],
    dt: 0,
  },
  limits: {
    controls: [{ input: 0, max: 50, maxRate: 3000, name: "force", unit: "N" }],
    disturbances: [{ input: 0, max: 20, name: "load", unit: "N" }],
    measurements: [{ output: 0, noise: 0.0002, name: "sensor", unit: "m" }],
    outputs: [{ output: 0, max: 0.02, name: "position", unit: "m" }],
  },
  dt: 0.01,
};

/** A levitated ball: the gap in m, from the current in A. */
export const levitation = {
  plant: {
    A: [
      [0, 1],
      [980, 0],
    ],
    B: [
      [0, 0],
      [-20, 1],
    ],
    C: [[1, 0]],
    dt: 0,
  },
  limits: {
    controls: [{ input: 0, min: 0, max: 3, operatingPoint: 1, name: "current", unit: "A" }],
    disturbances: [{ input: 1, max: 2, name: "shaking", unit: "m/s2" }],
    measurements: [{ output: 0, noise: 2e-5, name: "gap sensor", unit: "m" }],
    outputs: [{ output: 0, max: 0.001, name: "gap", unit: "m" }],
  },
  dt: 0.002,
};

/** Two coupled heaters as a transfer matrix, in K per W, with a draught that acts through a lag. */
export const heaters = {
  plant: {
    num: [
      [[0.5], [0.2]],
      [[0.15], [0.4]],
    ],
    den: [
      [
        [60, 1],
        [90, 1],
      ],
      [
        [80, 1],
        [50, 1],
      ],
    ],
    dt: 0,
  },
  limits: {
    controls: [0, 1].map((input) => ({ input, max: 20, name: `heater ${input}`, unit: "W" })),
    disturbances: [0, 1].map((output) => ({ output, max: 2, filter: { num: [1], den: [100, 1], dt: 0 }, unit: "K" })),
    measurements: [0, 1].map((output) => ({ output, noise: 0.05, unit: "K" })),
    outputs: [0, 1].map((output) => ({ output, max: 0.6, unit: "K" })),
  },
  dt: 5,
};
