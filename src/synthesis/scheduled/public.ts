export {
  discretizeUncertain,
  type SampledUncertain,
  type UncertainSamplingOptions,
} from "../discretization/discretize.js";
export type { ScheduledStructure } from "./candidates.js";
export { type ScheduledController, stepScheduled } from "./controller.js";
export type { ScheduledRepair } from "./hidden.js";
export {
  closeScheduledLoop,
  discretizeScheduled,
  type ScheduledSimulation,
  type ScheduledSimulationOptions,
  simulateScheduled,
} from "./loop.js";
export { type ScheduledDesign, type ScheduledOptions, synthesizeScheduled } from "./synthesize.js";
