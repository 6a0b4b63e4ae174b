export type { Quantizer } from "../../engine/quantized.js";
export type { QuantizerOptions, SensorOptions } from "./sensor.js";
export { type QuantizedDesign, type QuantizedOptions, synthesizeQuantized } from "./synthesize.js";
