export { type AffineMap, type AffineMapOptions, youlaAffineMap } from "../youla/affine-map.js";
export { type YoulaFactors, type YoulaOptions, youlaFactors } from "../youla/factors.js";
export { type YoulaParameter, youlaClosedLoop, youlaController } from "../youla/parameter.js";
export { type VerifiedDesign, verifyDesign } from "../youla/verify.js";
export type { RepeatedZero } from "./clusters.js";
export {
  type InterpolationCondition,
  type InterpolationConditions,
  type InterpolationOptions,
  interpolationConditions,
} from "./conditions.js";
export type { AugmentedDesign, ReorderedDesign } from "./delay-augmentation.js";
export {
  type MultiblockMethod,
  type MultiblockOptions,
  type MultiblockResults,
  multiblockL1,
  type OneBlockDesign,
} from "./design.js";
export { type L1Existence, l1OptimumExists } from "./existence.js";
export type { LoopBlock } from "./leading-block.js";
export { type NullChain, type NullChainOptions, nullChains } from "./null-chains.js";
export type { MultiblockScaledQDesign } from "./scaled-q.js";
export { type AugmentationStep, type SupportStructure, supportStructure } from "./support.js";
export type { FmeBound, FmvDesign } from "./truncation.js";
