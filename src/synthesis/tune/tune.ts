import { type Sector, sectorCheck, withSlope } from "../../analysis/sector/sector.js";
import { invalid, PeakgainError } from "../../errors.js";
import { diagonal, range } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { parsePlant, restrictedPlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { flag, fraction, integer, parseOptions, positive } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { synthesizeL1 } from "../l1/synthesize.js";
import { parseTerms, type Term } from "../terms.js";
import { type ControllerStructure, rangesCheck, startCheck } from "./parse.js";
import { shiftedPlant, type Task } from "./setting.js";
import { solveTask, type TunedDesign } from "./solve.js";

export interface SearchOptions extends JobOptions {
  /** The family of controllers that is searched. */
  structure: ControllerStructure;
  /** Parameters to start from, which need not stabilise the loop. */
  start?: number[];
  /** `[min, max]` for each parameter. Null is no limit, and equal ends fix a parameter. */
  ranges?: ([number | null, number | null] | null)[];
  /** Every mode that the controller can move decays at least like exp(-minDecay t). By default 1% of the plant's slowest. */
  minDecay?: number;
  /** How many starts are followed, with `start` among them: by default `start` alone, or 8 to 64 random ones. */
  starts?: number;
  /** Of the random starts; 1 by default. */
  seed?: number;
  /** The search ends when it gains less than this share of the cost; 1e-6 by default. */
  tolerance?: number;
}

/** The options of `tune`. */
export interface TuneOptions extends SearchOptions {
  /** By default the peak gain from w to z, or with a `sector` that of the centred loop from p to q. */
  terms?: (Term & { centred?: boolean })[];
  /** On the first inputs and outputs. The loop has to be stable both with and without its centre. */
  sector?: Sector;
  /** For a discrete plant: also find `lower`. */
  lowerBound?: boolean;
}

/** The result of `tune`. */
export interface TuneResult extends TunedDesign {
  /** No linear controller of any structure has a lower cost. It counts the peak terms, each alone, and no bounds. */
  lower?: number;
}

export const SEARCH_CHECKS = {
  structure: (value: unknown): unknown => value,
  start: startCheck,
  ranges: rangesCheck,
  minDecay: positive,
  starts: integer(1, 10_000),
  seed: integer(0),
  tolerance: fraction,
  ...JOB_CHECKS,
};

/** The relative gap to which the unstructured optimum is found. */
const GAP = 1e-4;

async function unstructuredBound(task: Task, job: Job, signal?: AbortSignal): Promise<number> {
  const { dt, D22 } = task.plant;
  let sum = 0;
  for (const { norm, weight, centred, outputs, inputs } of task.terms) {
    if (norm !== "peak" || weight === 0) continue;
    const system = restrictedPlant(centred ? shiftedPlant(task) : task.plant, outputs, inputs);
    const plant = { ...exportRealization(system, dt), nmeas: D22.rows, ncon: D22.cols };
    const timeLimit = Math.max(1e-3, (job.deadline - performance.now()) / 1000);
    sum += weight * (await synthesizeL1(plant, { tolerance: GAP, timeLimit, signal })).lower;
  }
  return sum;
}

/**
 * Tunes a controller of a fixed structure, such as a PID, for the least weighted sum of closed-loop norms within bounds
 * on others, in continuous or discrete time (Apkarian and Noll, "Mixed L1/H-infinity synthesis").
 *
 * From each start it stabilises the loop, meets the bounds, and takes trust-region steps with exact gradients. The result
 * is a local optimum; `upper` and `terms` are proved on its closed loop. If no start leads to a point within the bounds,
 * the error is `inconclusive`. At most 300 states and 200 parameters (docs/tuning.md).
 *
 * @example
 * const plant = mixedSensitivity({ num: [1], den: [1, -1], dt: 0 }, { w1: 1 });
 * const { parameters, upper } = await tune(plant, { structure: "gain", ranges: [[0, 5]] });
 * [parameters[0].toFixed(4), upper.toFixed(4)]; // => ["5.0000", "2.2500"]
 */
export async function tune(input: Plant, options: TuneOptions): Promise<TuneResult> {
  const plant = parsePlant(input);
  const { rows, cols } = plant.D11;
  const settings = parseOptions(options, {
    ...SEARCH_CHECKS,
    terms: (value) => parseTerms(value, rows, cols, { centred: flag }),
    sector: sectorCheck(rows, cols),
    lowerBound: flag,
  });
  const { sector, lowerBound, signal } = settings;
  const channels = sector && {
    outputs: range(sector.centre.length),
    inputs: range(sector.centre.length),
    centred: true,
  };
  const terms = settings.terms ?? parseTerms([{ norm: "peak", ...channels }], rows, cols, { centred: flag });
  if (terms.length === 0) throw invalid("terms is empty. Leave it out to minimise the peak gain from w to z.");
  const centred = terms.findIndex((term) => term.centred);
  if (centred >= 0 && !sector) throw invalid(`terms[${centred}] is centred, which needs a sector.`);
  if (lowerBound && plant.dt === 0)
    throw new PeakgainError("unsupported", "lowerBound is for a discrete plant, and this one is continuous.");

  const job = new Job(settings);
  const task: Task = {
    ...settings,
    plant,
    terms,
    shift: sector && ((system) => withSlope(system, diagonal(sector.centre))),
  };
  const design = await solveTask(task, lowerBound ? job.part(0.7) : job);
  if (!lowerBound) return design;
  try {
    return { ...design, lower: await unstructuredBound(task, job, signal) };
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.code === "aborted") throw error;
    return { ...design, warnings: [...design.warnings, `There is no lower bound. ${error.message}`] };
  }
}
