export { type CheckLimitsOptions, checkLimits } from "./check.js";
export type {
  BoundedInput,
  ControlLimit,
  DisturbanceHistory,
  DisturbanceShare,
  Limits,
  LimitsReport,
  Measurement,
  OutputLimit,
  SignalReport,
} from "./types.js";
