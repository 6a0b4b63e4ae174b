export {
  type RobustGain,
  type RobustGainOptions,
  type RobustWorstCase,
  robustPeakGain,
  type Variation,
} from "./peak-gain.js";
export { type StarNorm, starNorm } from "./star-norm.js";
