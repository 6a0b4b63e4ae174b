export { type AffineMap, type AffineMapOptions, youlaAffineMap } from "../youla/affine-map.js";
export { type YoulaFactors, type YoulaOptions, youlaFactors } from "../youla/factors.js";
export { type YoulaParameter, youlaClosedLoop, youlaController } from "../youla/parameter.js";
export { type VerifiedDesign, verifyDesign } from "../youla/verify.js";
export { type InterpolationConditions, type InterpolationOptions, interpolationConditions } from "./conditions.js";
export { type MultiblockMethod, type MultiblockOptions, type MultiblockResults, multiblockL1 } from "./design.js";
export { type Existence, l1OptimumExists } from "./existence.js";
export { type NullChain, type NullChainOptions, nullChains } from "./null-chains.js";
export { type AugmentationStep, type SupportStructure, supportStructure } from "./support.js";
