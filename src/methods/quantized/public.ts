export {
  type QuantizedInterpolation,
  type QuantizedInterpolationOptions,
  quantizedInterpolation,
} from "./interpolation.js";
export { type QuantizedPeak, type QuantizedPeakOptions, quantizedPeak } from "./peak.js";
export { quantizedPlant, quantizeSignal } from "./quantizer.js";
export { type QuantizedSimulation, type QuantizedSimulationOptions, simulateQuantized } from "./simulate.js";
