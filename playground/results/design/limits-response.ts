// The worst case of a signal that the user picks.
import type { Limits, LimitsDesign, System } from "peakgain";
import { withUnit } from "../../../src/analysis/limits/assumptions.js";
import { field } from "../../forms/field.js";
import { digest } from "../../threads/client.js";
import { element, failure, note, present } from "../../view/dom.js";
import type { Content } from "../sheet.js";
import { responseContent, type Shown } from "./response.js";

interface Specified {
  system: System;
  limits: Limits;
  delay: number;
  design: LimitsDesign;
}

const MAX_PANELS = 3;

/** The signals of the report but the rates, which come last there. */
function shownSignals({ limits: { controls, outputs = [] }, design }: Specified): Shown[] {
  const limited = controls.flatMap(({ max }, k) => (max === undefined ? [] : outputs.length + k));
  return [...outputs.keys(), ...limited].map((index, k) => {
    const { name, unit, min, max, kind } = design.signals[k];
    const levels = [{ value: max, label: `limit ${withUnit(max, unit)}` }, { value: min }];
    return { index, label: name, levels, isControl: kind === "control" };
  });
}

async function worstCaseOf(specified: Specified, chosen: number, signal: AbortSignal): Promise<Content> {
  const { system, limits, delay, design } = specified;
  const { controller, signals } = design;
  const traces = await digest(signal, "loopTraces", {
    system,
    limits,
    delay,
    controller,
    worstCase: signals[chosen].worstCase,
  });
  const disturbances = traces.disturbances.map((values, j) => {
    const size = values.reduce((most, w) => Math.max(most, Math.abs(w)), 0) || 1;
    return { label: design.disturbances[j], values: values.map((w) => w / size) };
  });
  const all = shownSignals(specified);
  const shown = [all[chosen], ...all.filter((_, k) => k !== chosen)].slice(0, MAX_PANELS);
  return responseContent(traces, shown, disturbances, "scaled to ±1");
}

export async function limitsResponse(specified: Specified, signal: AbortSignal): Promise<Content> {
  const labels = shownSignals(specified).map(({ label }) => label);
  if (labels.length === 0) return [note("Limit an output or a control to see its worst case.")];
  const slot = element("div", {}, element("div", {}, ...(await worstCaseOf(specified, 0, signal))));
  let latest = new AbortController();
  const choose = async (chosen: string): Promise<void> => {
    latest.abort();
    latest = new AbortController();
    const picture = element("div", {}, note("Working…"));
    slot.replaceChildren(picture);
    const content = await worstCaseOf(specified, Number(chosen), latest.signal).catch((error: unknown) => [
      failure(error),
    ]);
    picture.replaceChildren(...present(content));
  };
  return [field({ label: "Worst case for", choices: Object.fromEntries(labels.entries()) }, "0", choose), slot];
}
