// The worst case of a linear system, or of a loop in one kind of time.
import { maxIndex, sum } from "d3-array";
import { budgetedGainOf, parseBudget } from "../../analysis/budgeted-gain.js";
import type { Request } from "../../analysis/enclosure.js";
import { gainOf, type PeakGainOptions, requestFor } from "../../analysis/peak-gain.js";
import { worstCaseInput } from "../../analysis/worst-case.js";
import { present } from "../../engine/call.js";
import { lowerFractional, wideLoop } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { fromDoubles, type Model, modelOf, outputOf, realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Plant, System } from "../../model/types.js";
import { parseStaticProblem } from "../../synthesis/superstable/problem.js";
import { type Caption, CLOSE_ENOUGH, type History, historyPanels } from "./history.js";
import { note, type Panel } from "./picture.js";
import { historyUnder, responseOf, worstSigns, worstSpending } from "./samples.js";
import { simulatedHistory } from "./switching.js";

export interface Scope extends Pick<PeakGainOptions, "horizon" | "timeLimit"> {
  /** In discrete time: what the absolute values of each input sum to at most. */
  readonly budget?: number | number[];
}

const SHORT =
  "The output stays short of the bound: the whole worst case is too long to draw, or the bound is not tight.";

export const LOOP_TITLE = "Worst case of the closed loop";

export function roughRequest({ horizon, timeLimit }: Scope): Request {
  return { ...requestFor({ tolerance: CLOSE_ENOUGH / 2, horizon, timeLimit }), entrywise: false };
}

function worstOutput(model: Model, request: Request, budget: number[] | undefined): number {
  if (model.outputs === 1) return 0;
  const full = gainOf(model, request);
  const { entries } = budget ? budgetedGainOf(model, budget, full, request) : full;
  return maxIndex(entries.lower, (row) => sum(row));
}

export function worstHistory(model: Model, scope: Scope): History {
  const request = roughRequest(scope);
  const budget = scope.budget === undefined ? undefined : parseBudget(scope.budget, model.inputs);
  const output = worstOutput(model, request, budget);
  if (model.dt > 0) {
    const response = responseOf(model, output, request);
    return historyUnder(output, response, budget ? worstSpending(response, budget) : worstSigns(response));
  }
  const system = realize(outputOf(model, output));
  const options = { tolerance: request.tolerance, horizon: scope.horizon, timeLimit: scope.timeLimit };
  const { times = [], input } = worstCaseInput(exportRealization(system, 0), options);
  return simulatedHistory(system, output, { times, input });
}

/** `caption.upper` has to bound the model's gain within this scope. */
export function worstCase(model: Model, caption: Caption, scope: Scope): Panel[] {
  const { horizon, budget } = scope;
  const history = worstHistory(model, scope);
  const isShort = history.values[history.values.length - 1] < 0.99 * caption.upper;
  const span = model.dt > 0 ? `samples 0 to ${Number(horizon) - 1}` : `the first ${horizon} s`;
  return [
    ...historyPanels(history, caption),
    ...(isShort ? [note(SHORT)] : []),
    ...(horizon === undefined ? [] : [note(`The bound is for ${span} only.`)]),
    ...(budget === undefined ? [] : [note(`The bound is for inputs whose absolute values sum to at most ${budget}.`)]),
  ];
}

export function loopModel(plant: Plant, controller: System): Model {
  const loop = wideLoop(plant, controller);
  return modelOf(fromDoubles(loop), loop.dt);
}

export function loopWorstCase(plant: Plant, controller: System, upper: number, scope: Scope): Panel[] {
  return worstCase(loopModel(plant, controller), { upper, title: LOOP_TITLE }, scope);
}

/** The plant of a superstable design may leave out w, z or y, for which the state then stands in. */
export function staticWorstCase(plant: Plant, gain: System, upper: number, scope: Scope): Panel[] {
  const { plants, dt } = parseStaticProblem(plant, undefined);
  const loop = present(lowerFractional(plants[0], realize(parseSystem(gain))));
  return worstCase(modelOf(fromDoubles(loop), dt), { upper, title: LOOP_TITLE }, scope);
}
