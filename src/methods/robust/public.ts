export { type LftOptions, lftInverse, lftProduct, lftSum, markovLft } from "./algebra.js";
export { type SmallGainTest, smallGainTest } from "./blocks.js";
export { gainAtSamples, type SampledGain } from "./samples.js";
export { type TruncatedGain, type TruncationOptions, truncatedGain } from "./tail.js";
