// Runs the scripts in bench/peers, in an environment from conda-forge that is made on first use.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PEERS } from "../test/support/models.js";

const PACKAGES = ["python=3.12", "scipy", "control", "slycot", "highspy", "cvxpy", "clarabel"];
const PYTHON = `${PEERS}/bin/python`;

export interface PeerResult {
  readonly value: number;
  readonly seconds: number;
  /** The samples that the whole job takes, and how many of them were timed. */
  readonly samples: number;
  readonly timed: number;
}

export function installPeers(): void {
  if (existsSync(PYTHON)) return;
  const manager = ["micromamba", "mamba", "conda"].find((name) => spawnSync(name, ["--version"]).status === 0);
  if (!manager)
    throw new Error("The peers are installed from conda-forge, which needs micromamba, mamba or conda on the PATH.");
  execFileSync(manager, ["create", "-y", "-q", "-p", PEERS, "--override-channels", "-c", "conda-forge", ...PACKAGES], {
    stdio: ["ignore", 2, 2],
  });
}

export function peer<T = PeerResult>(topic: string, job: string, data: object = {}): T {
  // OpenBLAS gets to choose its own kernels, and one thread like ours.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_"));
  const env = {
    ...Object.fromEntries(inherited),
    OPENBLAS_NUM_THREADS: "1",
    OMP_NUM_THREADS: "1",
    RAYON_NUM_THREADS: "1",
  };
  const script = fileURLToPath(new URL(`peers/${topic}.py`, import.meta.url));
  return JSON.parse(
    execFileSync(PYTHON, [script, job], { input: JSON.stringify(data), env, encoding: "utf8", maxBuffer: 2 ** 28 }),
  );
}
