// A specification that only asks for the least peak gain of one channel is the l1 problem, which has a faster solver.
import { range } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { type Partitioned, unpartitioned } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { type FullTerm, isDemanded, onChannels } from "../terms.js";
import type { Specification } from "./specification.js";

export function singlePeak({ terms, templates }: Specification): FullTerm | null {
  const [term, ...others] = terms.filter(isDemanded);
  return templates.length + others.length === 0 && term.norm === "peak" && term.bound === Infinity ? term : null;
}

/** The plant with only the term's channels. */
export function plantFor(plant: Partitioned & { readonly dt: number }, { outputs, inputs }: FullTerm): Plant {
  const { D11, D22, dt } = plant;
  const [rows, cols] = [
    [...outputs, ...range(D22.rows, D11.rows)],
    [...inputs, ...range(D22.cols, D11.cols)],
  ];
  return { ...exportRealization(onChannels(unpartitioned(plant), rows, cols), dt), nmeas: D22.rows, ncon: D22.cols };
}
