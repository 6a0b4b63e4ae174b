// An unstable system read through a coarse sensor (Heemels, Siahaan, Juloski and Weiland, Example 2): the least peak
// that each kind of quantizer allows, beside what the loop does with the real quantizer in it.
import { discretize, synthesizeQuantized } from "peakgain";
import { quantizedPeak, simulateQuantized } from "peakgain/methods";

const system = { num: [1, 1], den: [1, -2, 2], dt: 0 };
const substeps = 10;
/** @type {Record<string, Pick<import("peakgain").QuantizedOptions, "step" | "quantizer" | "removeOffset">>} */
const sensors = {
  round: { step: 0.5 },
  ceil: { step: 0.5, quantizer: "ceil" },
  "ceil, offset removed": { step: 0.5, quantizer: "ceil", removeOffset: true },
};

/** @type {(x: number) => string} */
const roundedUp = (x) => (Math.ceil(x * 1e4) / 1e4).toFixed(4);
/** @type {(name: string, ...cells: string[]) => void} */
const print = (name, ...cells) => console.log(name.padEnd(22) + cells.map((cell) => cell.padStart(14)).join(""));

print("peak of y", "at samples", "between them", "simulated");
for (const [name, sensor] of Object.entries(sensors)) {
  const { controller, upper } = await synthesizeQuantized(discretize(system, 0.2), sensor);
  const between = quantizedPeak(system, controller, sensor);
  const run = simulateQuantized(system, controller, {
    ...sensor,
    samples: 10_000,
    substeps,
    initialState: [0.3, -0.2],
  });
  const settled = run.outputs.slice(200 * substeps).reduce((peak, [y]) => Math.max(peak, Math.abs(y)), 0);
  print(name, roundedUp(upper), roundedUp(between.upper), settled.toFixed(4));
}
