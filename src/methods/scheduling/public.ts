export {
  type AugmentOptions,
  augmentPlant,
  type RealizedController,
  type RealizeOptions,
  realizeScheduled,
} from "./augment.js";
export { type EqIteration, type EqIterationOptions, eqIteration } from "./eq-iteration.js";
export {
  type AuxiliaryDesign,
  type QuadraticOptions,
  type QuadraticSchedulingOptions,
  quadraticScheduling,
  type RobustStateFeedback,
  robustStateFeedback,
} from "./quadratic.js";
export { type RobustYoula, type RobustYoulaOptions, robustYoula } from "./youla.js";
