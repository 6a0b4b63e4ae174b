// The main script of the browser build. It holds the synchronous functions, and the names below replace the others.
import { later } from "./later.js";

export * from "../index.js";

export const discretizeUncertain = later("discretizeUncertain");
export const invariantSet = later("invariantSet");
export const robustPeakGain = later("robustPeakGain");
export const robustStarNorm = later("robustStarNorm");
export const synthesizeFixedOrder = later("synthesizeFixedOrder");
export const synthesizeL1 = later("synthesizeL1");
export const synthesizeMultiObjective = later("synthesizeMultiObjective");
export const synthesizeQuantized = later("synthesizeQuantized");
export const synthesizeRobust = later("synthesizeRobust");
export const synthesizeSampledData = later("synthesizeSampledData");
export const synthesizeScheduled = later("synthesizeScheduled");
export const synthesizeStateFeedback = later("synthesizeStateFeedback");
export const synthesizeSuperstable = later("synthesizeSuperstable");
export const synthesizeTracking = later("synthesizeTracking");
export const synthesizeWithinLimits = later("synthesizeWithinLimits");
export const tradeoffCurve = later("tradeoffCurve");
export const tune = later("tune");
