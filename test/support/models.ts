// The public benchmark plants, which are not part of the repository. Whatever needs a missing one is skipped.
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { readSystem } from "../../src/io/read/read-system.js";
import type { ExplicitStateSpace } from "../../src/model/types.js";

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
