// A plant and a controller from two files.

import { invalid, PeakgainError } from "../errors.js";
import { toStateSpace } from "../model/convert.js";
import { discretize } from "../model/discretize.js";
import { parsePlant } from "../model/plant.js";
import { isSameSampleTime } from "../model/sample-time.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import type { CommonFlags } from "./common.js";
import { requireOneStandardInput } from "./files.js";
import { loadUnsampled, type Needs } from "./load.js";

/** `dt` is for a file that has none. The other flags describe the plant's file. */
async function loadController(file: string, dt: number | undefined): Promise<System> {
  try {
    return await loadUnsampled(file, { dt });
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    if (dt !== undefined) return loadUnsampled(file, {});
    if (!error.message.includes("--dt")) throw error;
    throw invalid("The controller needs a sample time that fits the plant: give its file a dt, or give --sample T.");
  }
}

/** The controller for a plant with this `dt`. --sample is its sample time, and discretises it if it is continuous. */
export async function loadControllerFor(
  dt: number,
  file: string,
  { sample }: CommonFlags,
): Promise<{ controller: ExplicitStateSpace; given: System }> {
  if (dt > 0 && sample !== undefined) throw invalid(`--sample needs a continuous plant, but this one has dt = ${dt}.`);
  const given = await loadController(file, sample ?? (dt || undefined));
  const controller = toStateSpace(given);
  if (sample === undefined || isSameSampleTime(controller.dt, sample)) return { controller, given };
  if (controller.dt > 0)
    throw invalid(`The controller has dt = ${controller.dt}, which contradicts --sample ${sample}.`);
  return { controller: discretize(controller, sample), given };
}

/** The plant stays as it is, whatever --sample says. */
export async function loadLoop(
  plantFile: string,
  controllerFile: string,
  flags: CommonFlags,
  needs?: Needs,
): Promise<{ plant: Plant; controller: ExplicitStateSpace; given: System }> {
  requireOneStandardInput([plantFile, controllerFile]);
  const plant = (await loadUnsampled(plantFile, flags, { ...needs, wantsPlant: true })) as Plant;
  const { dt } = parsePlant(plant);
  return { plant: { ...plant, dt }, ...(await loadControllerFor(dt, controllerFile, flags)) };
}
