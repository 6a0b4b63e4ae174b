export { type SampledDataDesign, type SampledDataOptions, synthesizeSampledData } from "./synthesize.js";
