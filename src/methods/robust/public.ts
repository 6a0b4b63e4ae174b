export { type LftOptions, lftInverse, lftProduct, lftSum, type MarkovLftOptions, markovLft } from "./algebra.js";
export { type SmallGainTest, smallGainTest } from "./blocks.js";
export { type GainAtSamples, type GainAtSamplesOptions, gainAtSamples } from "./samples.js";
export { type TruncatedGain, type TruncatedGainOptions, truncatedGain } from "./tail.js";
