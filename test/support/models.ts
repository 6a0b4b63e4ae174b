// The public benchmark plants, which are not part of the repository. Whatever needs a missing one is skipped.
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { readSystem } from "../../src/io/read/read-system.js";
import { discretize } from "../../src/model/discretize.js";
import type { ExplicitStateSpace, Plant } from "../../src/model/types.js";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));
export const MODELS: string = process.env.PEAKGAIN_MODELS ?? `${ROOT}../shared/models`;
/** Where `npm run bench:peers` installs its Python. */
export const PEERS: string = `${ROOT}build/peers`;

/** `name` is a path within the folder of models, such as "json/slicot-building.json". */
export function hasModel(name: string): boolean {
  return existsSync(`${MODELS}/${name}`);
}

/** The MAT files state no sample time, so `dt` is given for them. */
export function loadModel(name: string, dt = 0): ExplicitStateSpace {
  return readSystem(readFileSync(`${MODELS}/${name}`), name.endsWith(".mat") ? { dt } : {}) as ExplicitStateSpace;
}

/** In seconds, where 0.1 does not suit. */
const SAMPLE_TIMES: Record<string, number> = { dis1: 0.2, ac10: 0.01 };

/** A COMPleib plant in discrete time. */
export function compleib(name: string): Plant {
  const plant = loadModel(`json/compleib-${name}.json`) as Plant;
  return plant.dt > 0 ? plant : discretize(plant, SAMPLE_TIMES[name] ?? 0.1);
}
