export type { LoopDegrees } from "../fixed-order/common-denominator.js";
export { type FixedOrderDesign, type FixedOrderOptions, synthesizeFixedOrder } from "../fixed-order/synthesize.js";
export type { MarginCertificate } from "../superstable/best-margin.js";
export type { GainLimits } from "../superstable/problem.js";
export { type SuperstableDesign, type SuperstableOptions, synthesizeSuperstable } from "../superstable/synthesize.js";
export type { TrackingDegrees } from "../tracking/program.js";
export { synthesizeTracking, type TrackingDesign, type TrackingOptions } from "../tracking/synthesize.js";
