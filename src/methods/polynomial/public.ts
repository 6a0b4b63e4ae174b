export { type InterpolationConditioning, interpolationConditioning } from "./conditioning.js";
export { type PolynomialDesign, type PolynomialDesignOptions, polynomialMatrixDesign } from "./design.js";
export { type ToeplitzDistance, type ToeplitzDistanceOptions, toeplitzDistance } from "./distance.js";
export { type MatchingExistence, polynomialMatchingExists } from "./existence.js";
export { type LeftFraction, leftFractionHankelValues } from "./fraction.js";
export { type FractionGain, type FractionGainOptions, leftFractionGain } from "./fraction-gain.js";
export {
  type BlockToeplitzDistance,
  type BlockToeplitzOptions,
  blockToeplitzDistance,
  type PolynomialMatching,
  polynomialMatchingPlant,
} from "./matching.js";
export { polynomialModularProduct, polynomialModularShift } from "./modular.js";
export type { PolynomialMatrix } from "./parse.js";
export { polynomialSensitivityDesign, type SensitivityDesign, type SensitivityOptions } from "./sensitivity.js";
