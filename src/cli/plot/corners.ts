// The worst case of an uncertain loop whose parameters are held at a corner of their ranges.

import { greatest } from "d3-array";
import { gainOf } from "../../analysis/peak-gain.js";
import { present } from "../../engine/call.js";
import { lowerFractional } from "../../model/close-loop.js";
import { fromDoubles, type Model, modelOf, realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { partition } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant, Uncertain } from "../../model/types.js";
import { corners, frozen } from "../../model/uncertain.js";
import { parseCentredPlant } from "../../synthesis/robust/plant.js";
import { parseScheduled, type ScheduledController } from "../../synthesis/scheduled/controller.js";
import { historyPanels } from "./history.js";
import { note, type Panel } from "./picture.js";
import { roughRequest, type Scope, worstHistory } from "./worst-case.js";

/** With more parameters than this, only the lowest corner and the highest are tried. */
const MAX_PARAMETERS = 8;

/** Constant parameters are among the histories for which `upper` holds. */
export function worstCorner(
  given: Uncertain<Plant>,
  { controller, upper }: { controller: ExplicitStateSpace | ScheduledController; upper: number },
  scope: Scope,
): Panel[] {
  // The parameters of this plant, and of a scheduled controller, run from -1 to 1.
  const plant = parseCentredPlant(given);
  const { parameters, ranges, nmeas, ncon, dt } = plant;
  const loopAt = (point: number[]): Model => {
    const K = "kind" in controller ? frozen(parseScheduled(controller), point) : realize(parseSystem(controller));
    const loop = lowerFractional(partition(present(frozen(plant, point)), nmeas, ncon), present(K));
    return modelOf(fromDoubles(present(loop)), dt);
  };
  const points =
    parameters.length > MAX_PARAMETERS ? [-1, 1].map((end) => parameters.map(() => end)) : corners(parameters);
  const request = roughRequest(scope);
  const worst = greatest(points, (point: number[]) => gainOf(loopAt(point), request).lower) ?? points[0];
  const values = worst.map((end, i) => (end < 0 ? ranges[i].min : ranges[i].max));
  return [
    ...historyPanels(worstHistory(loopAt(worst), scope), { upper, title: "Worst case at a corner of the parameters" }),
    note(
      `The parameters are held at [${values.join(", ")}]. The bound also holds while they change, which may take the output closer to it.`,
    ),
  ];
}
