export { type ScaledQDesign, scaledQDesign } from "./fir-design.js";
export type { ScaledQOptions } from "./setting.js";
export { type ChannelSizes, formulationSizes, type InequalitySize } from "./sizes.js";
export { scaledQLowerBound } from "./truncated.js";
