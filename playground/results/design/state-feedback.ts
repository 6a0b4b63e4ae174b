// A piecewise-linear law with no memory, and the polytope that it keeps the state in.
import type { Law, Plant, StateFeedbackDesign } from "peakgain";
import { discretize, lawToC, simulateLaw, synthesizeStateFeedback, writeLaw } from "peakgain/worker";
import type { Model } from "../../problem/model.js";
import { numbers, type Settings } from "../../problem/settings.js";
import { note } from "../../view/dom.js";
import { up } from "../../view/numbers.js";
import { polytope } from "../../view/polytope.js";
import { closeBounds } from "../closing.js";
import { literal, showCode } from "../code.js";
import { downloads } from "../downloads.js";
import type { Content, Sheet } from "../sheet.js";
import { plantOf, sampleTimeOf } from "./plant.js";

const STEPS = 600;

async function polytopeContent(plant: Plant, law: Law, disturbances: number, signal: AbortSignal): Promise<Content> {
  if (law.kind !== "explicit" || law.vertices[0].length !== 2)
    return [note("It is drawn for an explicit law of two states.")];
  // Signs with no pattern, and the same each time.
  const signs = Array.from({ length: STEPS }, (_, k) =>
    Array.from({ length: disturbances }, (_, j) => Math.sign(Math.sin(k * (k + j)))),
  );
  const { eulerStep } = law;
  const times = eulerStep === undefined ? undefined : signs.map((_, k) => 4 * k * eulerStep);
  const { states } = await simulateLaw(plant, law, signs, { times, signal });
  return [
    note(
      `No disturbance can take the state out of this set. Each of its ${law.sectors.length} sectors has a gain of its own, and is blue where the first control is positive. The dots are a simulation with disturbances of ±1.`,
    ),
    polytope(law, states),
  ];
}

function explain({ lower, stateBox }: StateFeedbackDesign, isSampled: boolean): Content {
  const box = stateBox.join(", ");
  const floor =
    lower === undefined
      ? "This method has no lower bound here."
      : "No feedback that keeps to that box beats the lower one.";
  return [
    note(
      `The law keeps z to the upper bound, and the states within ±[${box}]${isSampled ? ", at the samples and with w held between them" : ""}. ${floor}`,
    ),
  ];
}

export async function designStateFeedback(sheet: Sheet, model: Model, settings: Settings): Promise<void> {
  const { signal } = sheet;
  const dt = sampleTimeOf(model, settings);
  const plant = dt === undefined ? plantOf(model) : await discretize(plantOf(model), dt);
  const options = numbers(settings, "stateBox", "tolerance", "timeLimit");

  const { law, upper } = await closeBounds(sheet, {
    title: "Least peak gain",
    run: (job) => synthesizeStateFeedback(plant, { ...options, ...job }),
    explain: (design) => explain(design, dt !== undefined),
  });
  const picture = sheet.later("Invariant polytope", () =>
    polytopeContent(plant, law, model.inputs - plant.ncon, signal),
  );
  const comment = `From rest, the peak gain of the loop${dt ? " at the samples" : ""} is at most ${up(upper, 7)}.`;
  sheet.card(
    "Controller",
    note("A law from the state to the controls, with no memory."),
    downloads([
      { label: "JSON", file: "law.json", make: async () => ({ content: await writeLaw(law) }) },
      { label: "C", file: "law.c", make: async () => ({ content: await lawToC(law, { prefix: "law", comment }) }) },
    ]),
  );
  const subject = dt === undefined ? "system" : `discretize(system, ${literal(dt)})`;
  showCode(sheet, {
    model,
    imports: ["synthesizeStateFeedback", ...(dt === undefined ? [] : ["discretize"])],
    lines: [
      `const { lower, upper, converged, law } = await synthesizeStateFeedback(${subject}, ${literal(options)});`,
      "console.log(lower, upper, converged);",
      "console.log(JSON.stringify(law));",
    ],
  });
  await picture;
}
