export { Affine, type LinearTerm, type LinearTermRows, type LinearTerms } from "../../solvers/affine.js";
export { LinearModel, type LinearOptions, type VariableLimits } from "../../solvers/builder.js";
export type { LinearConstraint, LinearResult } from "../../solvers/linear-result.js";
export type { LinearStatus } from "../../solvers/lp.js";
export { type EqualizedOptions, type EqualizedPerformance, equalizedPerformance } from "./equalized.js";
export { type FactorizationBound, type FactorizationOptions, factorizationBound } from "./factorization.js";
export {
  type FactorizationDesign,
  type FactorizationFeedbackOptions,
  factorizationFeedback,
} from "./factorization-feedback.js";
export { type BestFirFactorsOptions, bestFirFactors, type FirFactorsOptions, firFactors } from "./factorize.js";
export { type FamilyMember, type FamilyOptions, mostSuperstableMember } from "./families.js";
export type { FactorMethod, FactorSide, FirFactors } from "./fir-factors.js";
export {
  type NearestMatrixOptions,
  type NearestPolynomialOptions,
  nearestSuperstableMatrix,
  nearestSuperstablePolynomial,
} from "./nearest.js";
export { positiveSystemGain } from "./positive.js";
export { type SisoDesign, type SisoOptions, superstabilizeSiso } from "./siso.js";
export {
  type InvariantBox,
  type Superstability,
  type SuperstabilityOptions,
  superstability,
} from "./superstability.js";
