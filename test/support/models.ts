// The public benchmark plants, which are not part of the repository. Whatever needs a missing one is skipped.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { ExplicitStateSpace } from "../../src/model/types.js";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));
export const MODELS: string = process.env.PEAKGAIN_MODELS ?? `${ROOT}../shared/models`;
/** Where `npm run bench:peers` installs its Python. */
export const PEERS: string = `${ROOT}build/peers`;

const CONVERT = `
import json, sys, scipy.io, scipy.sparse
found = scipy.io.loadmat(sys.argv[1])
dense = lambda x: (x.toarray() if scipy.sparse.issparse(x) else x).astype(float).tolist()
print(json.dumps({"dt": 0, **{name: dense(found[name]) for name in "ABCD" if name in found}}))
`;

let python: string | null | undefined;

function pythonWithScipy(): string | null {
  if (python === undefined) {
    python =
      [`${PEERS}/bin/python`, "python3"].find((command) => spawnSync(command, ["-c", "import scipy"]).status === 0) ??
      null;
  }
  return python;
}

/** `name` is a path within the folder of models, such as "json/slicot-building.json". */
export function hasModel(name: string): boolean {
  return existsSync(`${MODELS}/${name}`) && (name.endsWith(".json") || pythonWithScipy() !== null);
}

export function loadModel(name: string): ExplicitStateSpace {
  if (name.endsWith(".json")) return JSON.parse(readFileSync(`${MODELS}/${name}`, "utf8"));
  const options = { encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  return JSON.parse(spawnSync(pythonWithScipy() ?? "python3", ["-c", CONVERT, `${MODELS}/${name}`], options).stdout);
}
