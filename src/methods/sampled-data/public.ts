export { type GriddedDesign, type GriddedDesignOptions, griddedEnergyDesign } from "./energy-design.js";
export { type FastSampledGain, fastSampledGain, fastSampledPlant } from "./fast-sampling.js";
export {
  equivalentDiscretePlant,
  type GriddedEnergyGain,
  type GriddedEnergyOptions,
  griddedEnergyGain,
} from "./gridding.js";
export { type SampledDataLpBound, sampledDataLpBound } from "./lp-bound.js";
export { type SampledDataStability, sampledDataStability } from "./stability.js";
