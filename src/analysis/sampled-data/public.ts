export { type SampledDataGain, type SampledDataGainOptions, sampledDataGain } from "./gain.js";
export type { SampledDataInput } from "./worst-case.js";
