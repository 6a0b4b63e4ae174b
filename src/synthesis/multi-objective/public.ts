export type { Term } from "../terms.js";
export { type MultiObjectiveDesign, type MultiObjectiveOptions, synthesizeMultiObjective } from "./synthesize.js";
export type { Template } from "./templates.js";
export { type CurvePoint, type TradeoffOptions, tradeoffCurve } from "./tradeoff.js";
