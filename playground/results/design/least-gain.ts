// The controller with the least peak gain of a generalized plant, between the samples too if that is continuous.
import type { Bounds, ExplicitStateSpace, L1Options, Plant } from "peakgain";
import {
  closeLoop,
  discretize,
  peakGain,
  sampledDataGain,
  sweep,
  synthesizeL1,
  synthesizeSampledData,
} from "peakgain/worker";
import type { Model } from "../../problem/model.js";
import { numbers, type Settings } from "../../problem/settings.js";
import { digest } from "../../threads/client.js";
import { messageOf, note, prose, table } from "../../view/dom.js";
import { up } from "../../view/numbers.js";
import { bounds } from "../bounds.js";
import { closeBounds } from "../closing.js";
import { literal, showCode } from "../code.js";
import type { Content, Sheet } from "../sheet.js";
import { showController } from "./controller.js";
import { showOrders } from "./orders.js";
import { plantOf, requiredSampleTimeOf } from "./plant.js";
import { responseContent } from "./response.js";

type Options = Pick<L1Options, "maxOrder" | "tolerance" | "timeLimit" | "signal">;

/** Seconds for the design that looks only at the samples. */
const RIVAL_TIME_LIMIT = 10;

async function trueGain(plant: Plant, controller: ExplicitStateSpace, signal?: AbortSignal): Promise<Bounds> {
  if (plant.dt === 0) return sampledDataGain(plant, controller, { signal });
  return peakGain(await closeLoop(plant, controller), { signal });
}

async function betweenSamples(plant: Plant, controller: ExplicitStateSpace, options: Options): Promise<Content> {
  const sampled = await discretize(plant, controller.dt);
  const row = async (name: string, K: ExplicitStateSpace): Promise<Content> => [
    name,
    bounds(await trueGain(sampled, K, options.signal)),
    bounds(await trueGain(plant, K, options.signal)),
  ];
  const rival = "One designed for the samples";
  const usual = synthesizeL1(sampled, { ...options, timeLimit: RIVAL_TIME_LIMIT })
    .then((design) => row(rival, design.controller))
    .catch((error: unknown) => [rival, prose(messageOf(error)), ""]);
  return [
    note(
      "The usual discrete analysis reads z only at the samples, and holds w between them. The true gain does neither.",
    ),
    table(
      "Gains",
      ["Controller", "At the samples", "Between them too"],
      await Promise.all([row("This design", controller), usual]),
    ),
  ];
}

async function response(
  plant: Plant,
  controller: ExplicitStateSpace,
  upper: number,
  signal: AbortSignal,
): Promise<Content> {
  const traces = await digest(signal, "loopTraces", { plant, controller });
  const levels = [{ value: upper, label: `bound ${up(upper)}` }, { value: -upper }];
  const disturbances = traces.disturbances.map((values, j) => ({ label: `w ${j}`, values }));
  return responseContent(traces, [{ index: traces.output, label: `z ${traces.output}`, levels }], disturbances, "w");
}

export async function designLeastGain(sheet: Sheet, model: Model, settings: Settings): Promise<void> {
  const { signal } = sheet;
  const plant = plantOf(model);
  const dt = requiredSampleTimeOf(model, settings);
  const options = numbers(settings, "maxOrder", "tolerance", "timeLimit");

  const design = await closeBounds(sheet, {
    title: "Least peak gain",
    run: (job) =>
      dt === undefined
        ? synthesizeL1(plant, { ...options, ...job })
        : synthesizeSampledData(plant, dt, { ...options, ...job }),
    explain: () => [
      note(
        `The controller keeps to the upper bound${dt ? ", between the samples too" : ""}. No stabilising linear controller${dt ? " with this sample time" : ""} beats the lower one.`,
      ),
    ],
  });
  const { controller, upper } = design;
  const guarantee = (gain: number): string => `The peak gain of the loop is at most ${up(gain, 7)}.`;
  const cards = [
    dt && sheet.later("Between the samples", () => betweenSamples(plant, controller, { ...options, signal })),
    sheet.later("With and without control", () => response(plant, controller, upper, signal)),
  ];
  showController(sheet, {
    controller,
    wiring: "It is connected as u = K y.",
    guarantee: guarantee(upper),
    recheck: async (K) => guarantee((await trueGain(plant, K)).upper),
  });
  const orders = showOrders(sheet, design, "peak gain", cards, (changes, how) =>
    dt === undefined
      ? sweep(
          synthesizeL1,
          changes.map((change) => [plant, { ...options, ...change }]),
          how,
        )
      : sweep(
          synthesizeSampledData,
          changes.map((change) => [plant, dt, { ...options, ...change }]),
          how,
        ),
  );
  const name = dt === undefined ? "synthesizeL1" : "synthesizeSampledData";
  const args = [dt, Object.keys(options).length > 0 ? options : undefined].flatMap((arg) => (arg ? literal(arg) : []));
  showCode(sheet, {
    model,
    imports: [name],
    lines: [
      `const { lower, upper, converged, controller } = await ${name}(${["system", ...args].join(", ")});`,
      "console.log(lower, upper, converged);",
      "console.log(JSON.stringify(controller));",
    ],
  });
  await Promise.all([...cards, orders]);
}
