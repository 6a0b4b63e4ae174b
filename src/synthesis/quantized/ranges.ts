// What a loop's signals keep to under every error that a quantizer can make.
import { rowSums } from "../../analysis/enclosure.js";
import { enclose, requestFor } from "../../analysis/peak-gain.js";
import type { Range } from "../../analysis/ranges/range.js";
import type { Sensor } from "../../engine/quantized.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { type Interval, lowerEnd, NOTHING, opposite, sum, upperEnd } from "../../linalg/interval.js";
import { blocks } from "../../linalg/matrix.js";
import { lowerFractional } from "../../model/close-loop.js";
import { requireFinite } from "../../model/finite.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { errorPlant, withControls } from "./plant.js";
import { biasOf } from "./sensor.js";

/** A signal can come as close as one likes to `centre` plus or minus `radius`, and never passes that. */
export interface Excursion {
  readonly centre: Interval;
  readonly radius: Interval;
}

export interface LoopRanges {
  /** From the errors, in half steps, to y and then u. */
  readonly closedLoop: WideRealization;
  readonly outputs: Excursion[];
  readonly controls: Excursion[];
  /** The size that the gain would have if nothing cancelled. */
  readonly scale: number;
}

/** The mean error acts through the DC gain, and the rest, at most half a step, through the 1-norm. */
export function loopRanges(
  G: Realization,
  K: Realization,
  sensor: Sensor,
  limits: { tolerance: number; deadline: number },
): LoopRanges {
  const closedLoop = lowerFractional(withControls(errorPlant(G, sensor.steps)), K);
  if (!closedLoop) throw invalid("The loop is not well posed: I - controller.D D is singular, so u is not determined.");
  requireFinite(blocks([closedLoop.A, closedLoop.B], [closedLoop.C, closedLoop.D]), "The closed loop");
  const bias = biasOf(sensor);
  const p = G.D.rows;
  const request = { ...requestFor({}), ...limits, signed: bias !== 0 };
  const { absolute, signed, scale } = enclose(modelOf(fromDoubles(closedLoop), 1), request);
  const gains = rowSums(signed, p);
  const all = rowSums(absolute, p).map((radius, i) => ({
    radius,
    centre: bias === 0 ? NOTHING : bias > 0 ? gains[i] : opposite(gains[i]),
  }));
  return { closedLoop, outputs: all.slice(0, p), controls: all.slice(p), scale };
}

export function rangeOf({ centre, radius }: Excursion): Range {
  return { min: 0 - upperEnd(sum(radius, opposite(centre))), max: upperEnd(sum(radius, centre)) };
}

/** Bounds on the largest magnitude that any of these signals reaches. */
export function peakOf(signals: readonly Excursion[]): Record<"lower" | "upper", number> {
  const ends = signals.flatMap(({ centre, radius }) => [sum(radius, centre), sum(radius, opposite(centre))]);
  return { lower: Math.max(0, ...ends.map(lowerEnd)), upper: Math.max(...ends.map(upperEnd)) };
}
