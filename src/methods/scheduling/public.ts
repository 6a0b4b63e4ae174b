export { type AugmentOptions, augmentPlant, type RealizedController, realizeScheduled } from "./augment.js";
export { type EQIteration, type EQOptions, eqIteration } from "./eq-iteration.js";
export {
  type AuxiliaryDesign,
  type QuadraticOptions,
  quadraticScheduling,
  type RobustGainDesign,
  robustStateFeedback,
  type SchedulingOptions,
} from "./quadratic.js";
export { type RobustYoula, type RobustYoulaOptions, robustYoula } from "./youla.js";
