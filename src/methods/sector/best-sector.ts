import { type Sector, withSlope } from "../../analysis/sector/sector.js";
import { invalid } from "../../errors.js";
import { diagonal, range } from "../../linalg/matrix.js";
import { parseVector } from "../../model/parse-numbers.js";
import { parsePlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { finite, integer, parseOptions } from "../../options.js";
import { Job } from "../../solvers/job.js";
import type { TunedDesign } from "../../synthesis/tune/solve.js";
import { attempt, PERFORMANCE_CHECKS, type PerformanceOptions, performanceOf } from "./performance.js";

/** The options of `bestSectors`. */
export interface BestSectorOptions extends PerformanceOptions {
  /** The slopes around which to design, one design for each. */
  centres: number[];
  /** How many of the first inputs and outputs are p and q, all with the same sector; 1 by default. */
  channels?: number;
  /** The nonlinearity's slope for large |q|. Giving it asks for `covers`. */
  slopeAtInfinity?: number;
}

/** What `bestSectors` finds for one centre. */
export interface BestSector {
  /** The slope in the middle of the sector. */
  centre: number;
  /** Just under one over the centred loop's peak gain. Null if that gain is zero, and 0 without a design. */
  radius: number | null;
  /** Every nonlinearity that is asymptotically within it leaves the loop bounded. */
  sector: Sector | null;
  /** With `slopeAtInfinity`: whether the sector holds that slope. */
  covers?: boolean;
  /** The controller, or null if none was found. */
  design: TunedDesign | null;
  /** Why there is no design. */
  reason?: string;
}

/** Keeps the sector, after rounding, inside what `sectorTest` certifies again. */
const ROOM = 1e-8;

/**
 * For each centre c, the controller that allows the widest asymptotic sector around c within the bound on performance, and
 * that sector: c plus or minus one over the least peak gain (Apkarian and Noll, section 2.3). Each is a local optimum.
 *
 * @example
 * const plant = { A: [[1]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * const points = await bestSectors(plant, { structure: "gain", ranges: [[-5, 0]], centres: [0, 1] });
 * points.map(({ radius }) => radius.toFixed(4)); // => ["4.0000", "3.0000"]
 */
export async function bestSectors(input: Plant, options: BestSectorOptions): Promise<BestSector[]> {
  const plant = parsePlant(input);
  const checks = {
    centres: parseVector,
    channels: integer(1, Math.min(plant.D11.rows, plant.D11.cols)),
    slopeAtInfinity: finite,
  };
  const settings = parseOptions(options, { ...PERFORMANCE_CHECKS, ...checks });
  const { centres, channels = 1, slopeAtInfinity } = settings;
  if (!centres?.length) throw invalid("centres must list at least one slope.");
  const job = new Job(settings);
  const { task } = await performanceOf(plant, channels, settings, job.part(1 / (1 + centres.length)));
  const points: BestSector[] = [];
  let last: number[] | undefined;
  for (const [k, centre] of centres.entries()) {
    const everyChannel = (slope: number): number[] => range(channels).fill(slope);
    const found = await attempt(
      task("peak", (system) => withSlope(system, diagonal(everyChannel(centre))), last),
      job.part(1 / (centres.length - k)),
    );
    last = found.design?.parameters ?? last;
    const reach = found.design ? (1 - ROOM) / found.design.upper : 0;
    const radius = Math.max(0, reach - Number.EPSILON * Math.abs(centre));
    const sector =
      found.design && radius < Infinity
        ? { lower: everyChannel(centre - radius), upper: everyChannel(centre + radius) }
        : null;
    const covers = slopeAtInfinity === undefined ? {} : { covers: Math.abs(slopeAtInfinity - centre) < radius };
    points.push({ centre, radius: radius < Infinity ? radius : null, sector, ...covers, ...found });
  }
  return points;
}
