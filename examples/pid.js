// A PID for a lag with dead time, sampled at 5 Hz. It keeps the error small for any bounded disturbance at the output,
// while the loop stays as far from instability as is usual in process control: the sensitivity's peak is at most 1.6.
import { delay, discretize, mixedSensitivity, tune } from "peakgain";

const dt = 0.2;
const lag = delay(discretize({ num: [2], den: [5, 6, 1], dt: 0 }, dt), 5);
// The first output is the error behind a slow filter, and the second is the error itself.
const w1 = discretize({ num: [[[0.1]], [[1]]], den: [[[1, 0.01]], [[1]]], dt: 0 }, dt);
const plant = mixedSensitivity(lag, { w1, w2: 0.01 });

for (const structure of /** @type {const} */ (["pi", "pid"])) {
  const { upper, names, parameters } = await tune(plant, {
    structure,
    terms: [
      { norm: "peak", outputs: [0, 2] },
      { norm: "hinf", outputs: [1], bound: 1.6 },
    ],
  });
  const gains = names.map((name, k) => `${name} = ${parameters[k].toPrecision(4)}`);
  console.log(`${structure}: peak gain ${upper.toFixed(4)} with ${gains.join(", ")}`);
}
