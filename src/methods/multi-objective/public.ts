export { type ScaledQDesign, type ScaledQDesignOptions, scaledQDesign } from "./fir-design.js";
export { type ChannelSizes, formulationSizes, type InequalitySize } from "./sizes.js";
export { type ScaledQLowerBoundOptions, scaledQLowerBound } from "./truncated.js";
