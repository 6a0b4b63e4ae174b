import { parseSettings } from "../../analysis/norms/settings.js";
import { parseLoop, type Sector, type SectorHolds, sectorCheck, withSlope } from "../../analysis/sector/sector.js";
import { sectorVerdict } from "../../analysis/sector/verdict.js";
import { invalid, PeakgainError } from "../../errors.js";
import { diagonal } from "../../linalg/matrix.js";
import { closeLoop } from "../../model/close-loop.js";
import { parsePlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { type Check, isRecord, parseOptions, parseRecord } from "../../options.js";
import { Job } from "../../solvers/job.js";
import type { Shift, Task } from "../../synthesis/tune/setting.js";
import type { TunedDesign } from "../../synthesis/tune/solve.js";
import { attempt, PERFORMANCE_CHECKS, type PerformanceOptions, performanceOf } from "./performance.js";
import { type Multiplier, multiplierCheck, transformed } from "./transform.js";

/**
 * The options of `tuneNonlinearLoop`. Each constraint is a sector, or the `psi` of `loopTransformTest`. At least one is
 * needed.
 */
export interface NonlinearLoopOptions extends PerformanceOptions {
  /** What the nonlinearities keep to for all q. */
  everywhere?: Sector | { psi: Multiplier };
  /** What they keep to for large |q|. */
  asymptotically?: Sector | { psi: Multiplier };
}

/** One step of `tuneNonlinearLoop`. */
export interface NonlinearAttempt {
  /** The constraint that was designed for. */
  holds: SectorHolds;
  /** Whether the loop passes its test. False proves nothing. */
  certified: boolean;
  /** What has to be below 1. */
  loopGain: number | null;
  /** The controller, or null if none was found. */
  design: TunedDesign | null;
  /** Why there is no design. */
  reason?: string;
}

/** The attempt that succeeded, or else the last that found a controller. */
export interface NonlinearLoopDesign extends TunedDesign, Pick<NonlinearAttempt, "holds" | "certified" | "loopGain"> {
  /** The least H-infinity norm from w to z, without regard to the nonlinearity. Null if it was not needed. */
  nominal: TunedDesign | null;
  /** Every attempt, in turn. */
  attempts: NonlinearAttempt[];
}

interface Constraint {
  readonly channels: number;
  readonly shift: Shift;
  loopGain(design: TunedDesign, holds: SectorHolds): number | null;
}

/** Covers the rounding of a loop transform. */
const ROOM = 1e-9;

function constraintCheck(input: Plant, { D11, dt }: Task["plant"]): Check<Constraint> {
  return (value, name) => {
    if (isRecord(value) && value.psi !== undefined) {
      parseRecord(value, name, { psi: (psi) => psi });
      const psi = multiplierCheck({ D: D11 }, dt)(value.psi, `${name}.psi`);
      return {
        channels: psi.D.rows / 2,
        shift: (system) => transformed(system, psi),
        loopGain: ({ upper }) => upper * (1 + ROOM),
      };
    }
    const disc = sectorCheck(D11.rows, D11.cols)(value, name);
    return {
      channels: disc.centre.length,
      shift: (system) => withSlope(system, diagonal(disc.centre)),
      loopGain: ({ controller }, holds) =>
        sectorVerdict(parseLoop(closeLoop(input, controller)).states, dt, disc, holds, parseSettings({})).loopGain,
    };
  };
}

/**
 * The design procedure of Apkarian and Noll (section 2.2) for a plant with nonlinearities p = phi(q) on its first channels.
 * A nominal H-infinity design sets the bound on performance. Within it, the H-infinity norm of the centred loop is minimised
 * for the constraint that holds `everywhere`. If that does not pass the circle test, its peak gain is minimised for the one
 * that holds `asymptotically`. The loop is also stable with phi = 0, so locally stable if phi has no slope at the origin.
 *
 * @example
 * const plant = { A: [[1]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * const sectors = { everywhere: { lower: [0], upper: [9] }, asymptotically: { lower: [0], upper: [1] } };
 * const design = await tuneNonlinearLoop(plant, { structure: "gain", ranges: [[-5, 0]], ...sectors });
 * [design.certified, design.holds]; // => [true, "asymptotically"]
 */
export async function tuneNonlinearLoop(input: Plant, options: NonlinearLoopOptions): Promise<NonlinearLoopDesign> {
  const plant = parsePlant(input);
  const constraint = constraintCheck(input, plant);
  const settings = parseOptions(options, { ...PERFORMANCE_CHECKS, everywhere: constraint, asymptotically: constraint });
  const stages = (["everywhere", "asymptotically"] as const).flatMap((holds) =>
    settings[holds] ? [{ holds, ...settings[holds] }] : [],
  );
  if (stages.length === 0)
    throw invalid("Say what the nonlinearity keeps to: give everywhere, asymptotically or both.");
  const { channels } = stages[0];
  if (stages.some((stage) => stage.channels !== channels))
    throw invalid("everywhere and asymptotically are for different numbers of channels.");
  const job = new Job(settings);
  const { nominal, task } = await performanceOf(plant, channels, settings, job.part(1 / (1 + stages.length)));
  const attempts: NonlinearAttempt[] = [];
  for (const [k, { holds, shift, loopGain: gainOf }] of stages.entries()) {
    const found = await attempt(
      task(holds === "everywhere" ? "hinf" : "peak", shift),
      job.part(1 / (stages.length - k)),
    );
    const loopGain = found.design && gainOf(found.design, holds);
    attempts.push({ holds, certified: loopGain !== null && loopGain < 1, loopGain, ...found });
    if (attempts[k].certified) break;
  }
  const last = attempts.filter(({ design }) => design).at(-1);
  if (!last?.design) throw new PeakgainError("inconclusive", attempts[attempts.length - 1].reason ?? "");
  const { design, ...verdict } = last;
  return { ...design, ...verdict, nominal, attempts };
}
