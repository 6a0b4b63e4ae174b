// A lightly damped oscillator that turns more than once between two samples (Sivashankar and Khargonekar, "Induced
// norms for sampled-data systems"). What is seen at the samples says little of what happens in between.
import { closeLoop, discretize, peakGain, sampledDataGain, synthesizeL1, synthesizeSampledData } from "peakgain";

const dt = 2;
const plant = {
  A: [
    [-0.2, -4],
    [4, -0.2],
  ],
  B: [
    [-1, 1],
    [1, 1],
  ],
  C: [
    [1, 0],
    [1, 1],
  ],
  D: [
    [1, 0],
    [0, 0],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
};
const discrete = discretize(plant, dt);

const best = await synthesizeSampledData(plant, dt);
const controllers = {
  "the paper's gain of 0.5": { b: [0.5], dt },
  "optimal at the samples": (await synthesizeL1(discrete)).controller,
  "optimal between them": best.controller,
};

console.log("Controller                at the samples  true peak gain");
for (const [name, controller] of Object.entries(controllers)) {
  const gains = [peakGain(closeLoop(discrete, controller)), sampledDataGain(plant, controller)];
  console.log(name.padEnd(24) + gains.map(({ upper }) => upper.toFixed(2).padStart(16)).join(""));
}
console.log(`No linear controller at this sample time gets below ${Math.floor(100 * best.lower) / 100}.`);
