export type { ControllerStructure, TuningPattern } from "./parse.js";
export type { PidType } from "./pid.js";
export type { TunedDesign } from "./solve.js";
export { type TuneOptions, type TuneResult, tune } from "./tune.js";
