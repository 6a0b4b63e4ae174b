export { type LyapunovForm, type RobustStarNorm, type RobustStarOptions, robustStarNorm } from "./star-norm.js";
export type { ParameterVariation } from "./vertices.js";
