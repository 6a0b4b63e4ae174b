export type { TrackingDegrees } from "../tracking/program.js";
export { synthesizeTracking, type TrackingDesign, type TrackingOptions } from "../tracking/synthesize.js";
