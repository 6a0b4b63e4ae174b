export { type CompressionOptions, compressionNorm } from "./compression.js";
export { type FastLiftingConstants, type FastLiftingScheme, fastLiftingConstants } from "./constants.js";
export { type FastLiftingGain, type FastLiftingOptions, fastLiftingGain } from "./gain.js";
export type { FastLiftingBounds } from "./refine.js";
