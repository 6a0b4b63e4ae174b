export { type CheckLimitsOptions, checkLimits } from "./check.js";
export type { Limits, LimitsReport } from "./types.js";
