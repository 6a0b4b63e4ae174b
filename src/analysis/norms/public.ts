export { h2Norm } from "./h2.js";
export { type HinfNorm, hinfNorm } from "./hinf.js";
export { type ReducedSystem, type ReduceOptions, reduce } from "./reduce.js";
