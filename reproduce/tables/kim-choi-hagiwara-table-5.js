// The peak gain of a mass on a spring and a damper, by fast lifting and by the Runge-Kutta method.
import { discretize, peakGain } from "peakgain";
import { fastLiftingGain, simulateNonlinearLoop } from "peakgain/methods";

export const source = 'Kim, Choi and Hagiwara, "Computing the L∞-Induced Norm of LTI Systems", Table 5';

const system = {
  A: [
    [-0.6, -1],
    [1, 0],
  ],
  B: [[1], [0]],
  C: [[0, 1]],
  dt: 0,
};
const setting = { alpha: 0.5, truncation: 80, tailStep: 2, balance: false };
// The lower bound, the estimate, the upper bound up to the truncation, and that for all time.
const printed = /** @type {const} */ ([
  { approximation: "input", order: 2, N: 400, values: "2.18355825 2.18636768 2.18917711 2.18917714" },
  { approximation: "input", order: 2, N: 2000, values: "2.18635085 2.18636798 2.18638510 2.18638513" },
  { approximation: "input", order: 3, N: 400, values: "2.18616749 2.18636797 2.18656845 2.18656848" },
  { approximation: "input", order: 3, N: 2000, values: "2.18636773 2.18636798 2.18636822 2.18636825" },
  { approximation: "kernel", order: 2, N: 400, values: "2.18610699 2.18636955 2.18663212 2.18663215" },
  { approximation: "kernel", order: 2, N: 2000, values: "2.18636638 2.18636798 2.18636958 2.18636961" },
  { approximation: "kernel", order: 3, N: 400, values: "2.18636156 2.18636681 2.18637206 2.18637209" },
  { approximation: "kernel", order: 3, N: 2000, values: "2.18636797 2.18636798 2.18636798 2.18636801" },
]);
const printedRungeKutta = [
  { N: 400, value: "2.18558887" },
  { N: 2000, value: "2.18636836" },
];

/** @param {number} N The steps in which the impulse response and the integral of its size are simulated. */
function rungeKutta(N) {
  const A = [...system.A.map((row) => [...row, 0]), [...system.A.map(() => 0), 0]];
  const withIntegral = { A, B: [...system.A.map(() => [0]), [1]], C: [[...system.C[0], 0]], dt: 0 };
  const nonlinearity = (/** @type {number[]} */ q) => q.map(Math.abs);
  const run = { channels: 1, nonlinearity, initialState: [...system.B.flat(), 0], step: setting.truncation / N };
  return simulateNonlinearLoop(withIntegral, { ...run, samples: N + 1 }).states[N].at(-1);
}

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  compare("peak gain", "2.18636798", peakGain(system, { tolerance: 1e-11 }));
  const rowSums = discretize(system, setting.tailStep).A.map((row) => row.reduce((sum, x) => sum + Math.abs(x), 0));
  compare("norm of exp(A q)", "0.8873", Math.max(...rowSums));
  compare("tail bound", "2.8e-8", fastLiftingGain(system, setting).tailBound);
  for (const { approximation, order, N, values } of printed) {
    const { estimate, errorBound, tailBound } = fastLiftingGain(system, {
      ...setting,
      approximation,
      order,
      subintervals: N,
    });
    const ours = {
      lower: estimate - errorBound,
      estimate,
      "upper up to H": estimate + errorBound,
      upper: estimate + errorBound + tailBound,
    };
    for (const [k, [name, value]] of Object.entries(ours).entries()) {
      compare(`${approximation}, order ${order}, N = ${N}: ${name}`, values.split(" ")[k], value);
    }
  }
  for (const { N, value } of printedRungeKutta) compare(`Runge-Kutta, N = ${N}`, value, rungeKutta(N));
}
