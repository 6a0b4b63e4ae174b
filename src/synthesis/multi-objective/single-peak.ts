// A specification that only asks for the least peak gain of one channel is the l1 problem, which has a faster solver.

import { exportRealization } from "../../model/convert.js";
import { type Partitioned, restrictedPlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { type FullTerm, isDemanded } from "../terms.js";
import type { Specification } from "./specification.js";

export function singlePeak({ terms, templates }: Specification): FullTerm | null {
  const [term, ...others] = terms.filter(isDemanded);
  return templates.length + others.length === 0 && term.norm === "peak" && term.bound === Infinity ? term : null;
}

/** The plant with only the term's channels. */
export function plantFor(plant: Partitioned & { readonly dt: number }, { outputs, inputs }: FullTerm): Plant {
  const { D22, dt } = plant;
  return { ...exportRealization(restrictedPlant(plant, outputs, inputs), dt), nmeas: D22.rows, ncon: D22.cols };
}
