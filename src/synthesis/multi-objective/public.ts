export type { Term } from "../terms.js";
export { type MultiObjectiveDesign, type MultiObjectiveOptions, synthesizeMultiObjective } from "./synthesize.js";
export type { Template } from "./templates.js";
export { type TradeoffOptions, type TradeoffPoint, tradeoffCurve } from "./tradeoff.js";
