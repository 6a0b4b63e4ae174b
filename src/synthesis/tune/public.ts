export type { ControllerStructure } from "./parse.js";
export { type TuneOptions, type TuneResult, tune } from "./tune.js";
