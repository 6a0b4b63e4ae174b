// Three optimal controllers for one plant, each measured by all three norms, and then a compromise between two of them.
import { synthesizeMultiObjective, tradeoffCurve } from "peakgain";

// An unstable plant with a load on its input and noise on its sensor. z is the output and half the control.
const plant = {
  A: [
    [0, 1],
    [-0.6, 1.7],
  ],
  B: [
    [0, 0, 0],
    [1, 0, 1],
  ],
  C: [
    [1, 0],
    [0, 0],
    [1, 0],
  ],
  D: [
    [0, 0, 0],
    [0, 0, 0.5],
    [0, 0.3, 0],
  ],
  dt: 0.1,
  nmeas: 1,
  ncon: 1,
};

/** @type {import("peakgain").Term["norm"][]} */
const norms = ["peak", "h2", "hinf"];
/** @type {(...cells: string[]) => void} */
const print = (...cells) => console.log(cells.map((cell) => cell.padStart(14)).join(""));

print("designed for", ...norms, "order");
for (const chosen of norms) {
  // A term of weight 0 is only measured.
  const terms = norms.map((norm) => ({ norm, weight: Number(norm === chosen) }));
  const design = await synthesizeMultiObjective(plant, { terms, tolerance: 1e-3 });
  print(chosen, ...design.terms.map(({ value }) => value.toFixed(3)), `${design.controller.A.length}`);
}

console.log();
print("H2 at most", "least peak");
const curve = await tradeoffCurve(plant, { terms: [{ norm: "peak" }, { norm: "h2" }], points: 4, tolerance: 1e-2 });
for (const { bound, upper } of curve) print(bound.toFixed(3), upper.toFixed(3));
