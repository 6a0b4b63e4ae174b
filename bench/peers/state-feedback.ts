// Evaluations of a memoryless law, one state at a time, beside numpy and scipy.
import { readFileSync } from "node:fs";
import { evaluateLaw, type Plant, simulateLaw, synthesizeStateFeedback } from "../../src/index.js";
import { ROOT } from "../../test/support/models.js";
import { discreteSystem, seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, time, timeAsync } from "../timing.js";

async function lawRow(name: string, plant: Plant, count: number): Promise<void> {
  const { law } = await synthesizeStateFeedback(plant);
  const design = await timeAsync(() => synthesizeStateFeedback(plant));
  const disturbance = seeded(1)
    .rows(count + 50, plant.B[0].length - plant.ncon)
    .map((row) => row.map(Math.sign));
  const states = simulateLaw(plant, law, disturbance).states.slice(50);
  const total = (): number => {
    let sum = 0;
    for (const x of states) for (const u of evaluateLaw(law, x)) sum += Math.abs(u);
    return sum;
  };
  const ours = time(total) / count;
  const form = law.kind === "explicit" ? "sectors" : "generators";
  const { value, seconds } = peer("state-feedback", form, { law, states });
  requireAgreement(name, total(), value, 1e-4);
  const size =
    law.kind === "explicit" ? law.sectors.length : "generators" in law ? law.generators.length : law.X.length;
  const rate = Number((1 / ours).toPrecision(3)).toLocaleString("en-US");
  printRow(
    name,
    `${size} ${form}`,
    duration(design),
    duration(ours),
    rate,
    duration(seconds / count),
    ratio(seconds / count / ours),
  );
}

function randomPlant(seed: number, states: number, ncon: number): Plant {
  return { ...discreteSystem(seeded(seed), states, 1, 1 + ncon, 1.1), nmeas: 0, ncon };
}

printHeader(
  "evaluateLaw along a trajectory:",
  "Plant",
  "Law",
  "Design",
  "One evaluation",
  "Per second",
  "numpy or scipy",
  "Ratio",
);
const cases: Record<string, { plant: Plant }> = JSON.parse(
  readFileSync(`${ROOT}test/fixtures/state-feedback.json`, "utf8"),
);
await lawRow("Blanchini and Sznaier, 3 states", cases["direct-optimum"].plant, 1000);
await lawRow("random, 5 states", randomPlant(6, 5, 2), 200);
await lawRow("random, 10 states", randomPlant(2, 10, 1), 50);
