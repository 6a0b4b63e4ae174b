// A mass on a spring whose stiffness is known to 20%: how far can a force of 1 N push it? The answer depends on how fast
// the stiffness may change, since a spring that stiffens and softens in time with the motion pumps it up like a swing.
import { atParameters, PeakgainError, peakGain, robustPeakGain } from "peakgain";

const dt = 0.25;

/**
 * Position and velocity of 1 kg, by the semi-implicit Euler rule. The parameter is the stiffness in N/m.
 * @param {number} damping in N s/m
 */
const springWith = (damping) => ({
  A: [
    [1, dt * (1 - dt * damping)],
    [0, 1 - dt * damping],
  ],
  B: [[dt * dt], [dt]],
  C: [[1, 0]],
  dt,
  parameters: [
    {
      min: 0.8,
      max: 1.2,
      A: [
        [-dt * dt, 0],
        [-dt, 0],
      ],
    },
  ],
});

const spring = springWith(0.5);
console.log(`At 1 N/m: ${peakGain(atParameters(spring, [1])).upper.toFixed(3)} m`);

/** @type {[string, import("peakgain").Variation][]} */
const variations = [
  ["Any constant stiffness", "constant"],
  ["Changing by 0.1 N/m a sample", { maxStep: [0.1] }],
  ["Changing at will", "arbitrary"],
  ["With unmodelled dynamics of that size", "dynamic"],
];
for (const [name, variation] of variations) {
  const { lower, upper } = await robustPeakGain(spring, { variation, tolerance: 0.01 });
  console.log(`${name}: ${lower.toFixed(3)} to ${upper.toFixed(3)} m`);
}

try {
  await robustPeakGain(springWith(0.1), { variation: "arbitrary" });
} catch (error) {
  if (!(error instanceof PeakgainError)) throw error;
  console.log(`With a fifth of the damping: ${error.message}`);
}
