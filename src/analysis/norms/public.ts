export { h2Norm } from "./h2.js";
export { type HinfNorm, hinfNorm } from "./hinf.js";
export { type Reduced, type ReduceOptions, reduce } from "./reduce.js";
export type { OtherNormOptions } from "./settings.js";
