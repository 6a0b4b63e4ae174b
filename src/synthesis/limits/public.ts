export { type LimitsDesign, type LimitsDesignOptions, synthesizeWithinLimits } from "./synthesize.js";
