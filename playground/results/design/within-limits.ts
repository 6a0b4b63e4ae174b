// The controller that stays furthest within limits in physical units.
import type { Limits, LimitsDesign, System } from "peakgain";
import { checkLimits, discretize, sweep, synthesizeWithinLimits } from "peakgain/worker";
import { listed } from "../../../src/analysis/limits/assumptions.js";
import { plural } from "../../../src/errors.js";
import { limitsOf } from "../../problem/limits.js";
import type { Model } from "../../problem/model.js";
import type { Problem } from "../../problem/problem.js";
import { numbers } from "../../problem/settings.js";
import { note, table } from "../../view/dom.js";
import { percentUp, up } from "../../view/numbers.js";
import { closeBounds } from "../closing.js";
import { literal, showCode } from "../code.js";
import type { Content, Sheet } from "../sheet.js";
import { showController } from "./controller.js";
import { limitsResponse } from "./limits-response.js";
import { showOrders } from "./orders.js";
import { peaksContent, verdictContent } from "./peaks.js";
import { requiredSampleTimeOf } from "./plant.js";

function wiringOf({ inputs }: LimitsDesign, { controls }: Limits, delay: number): string {
  const outputs = controls.map(({ name }, k) => name ?? `control ${k}`);
  const offsets = controls.flatMap(({ operatingPoint }, k) =>
    operatingPoint ? `${operatingPoint} to ${outputs[k]}` : [],
  );
  return [
    `It is connected as u = K y, from ${listed(inputs)} to ${listed(outputs)}, on deviations from rest.`,
    ...(offsets.length > 0 ? [`Add ${listed(offsets)}.`] : []),
    ...(delay > 0
      ? [`Apply each output exactly ${plural(delay, "sample")} late: the controller does not contain that delay.`]
      : []),
  ].join(" ");
}

function guarantee({ upper }: { upper: number }): string {
  const verdict = upper <= 1 ? "Every limit holds" : "The limits are NOT proved to hold";
  return `${verdict}: no signal uses more than ${up(upper, 7)} of its room.`;
}

async function betweenSamples(
  system: System,
  limits: Limits,
  design: LimitsDesign,
  options: { delay: number; signal: AbortSignal },
): Promise<Content> {
  const { controller, signals } = design;
  const sampled = await checkLimits(await discretize(system, controller.dt), controller, limits, options);
  const rows = signals.map(({ name, ratio }, k) => [
    name,
    percentUp(sampled.signals[k].ratio.upper),
    percentUp(ratio.upper),
  ]);
  return [
    note(
      "The share of each limit that is used. The usual discrete analysis looks only at the samples, and holds the disturbances between them.",
    ),
    table("Shares", ["Signal", "At the samples", "Between them too"], rows),
  ];
}

export async function designWithinLimits(
  sheet: Sheet,
  model: Model,
  { settings, limits: rows }: Problem,
): Promise<void> {
  const { signal } = sheet;
  const { system } = model;
  const limits = limitsOf(rows);
  const options = {
    dt: requiredSampleTimeOf(model, settings),
    integral: settings.integral === "yes",
    ...numbers(settings, "delay", "maxOrder", "tolerance", "timeLimit"),
  };
  const { delay = 0 } = options;

  const design = await closeBounds(sheet, {
    title: "Largest share of a limit",
    run: (job) => synthesizeWithinLimits(system, limits, { ...options, ...job }),
    explain: (found) => verdictContent(found, options.integral),
  });
  sheet.card("Peaks against limits", ...peaksContent(design));
  const cards = [
    sheet.later("With and without control", () => limitsResponse({ system, limits, delay, design }, signal)),
    model.dt === 0 &&
      sheet.later("Between the samples", () => betweenSamples(system, limits, design, { delay, signal })),
  ];
  showController(sheet, {
    controller: design.controller,
    wiring: wiringOf(design, limits, delay),
    guarantee: guarantee(design),
    recheck: async (K) => guarantee(await checkLimits(system, K, limits, { delay })),
  });
  const orders = showOrders(sheet, design, "share of a limit", cards, (changes, how) =>
    sweep(
      synthesizeWithinLimits,
      changes.map((change) => [system, limits, { ...options, ...change }]),
      how,
    ),
  );
  showCode(sheet, {
    model,
    imports: ["synthesizeWithinLimits"],
    lines: [
      `const limits = ${literal(limits)};`,
      `const design = await synthesizeWithinLimits(system, limits, ${literal(options)});`,
      "console.log(design.lower, design.upper, design.converged);",
      "console.log(JSON.stringify(design.controller));",
      "for (const { name, trough, peak } of design.signals) console.log(name, trough, peak);",
    ],
  });
  await Promise.all([...cards, orders]);
}
