export { type ErrorCode, PeakgainError } from "../errors.js";
export * from "./functions.js";
export { latest } from "./latest.js";
export type { AnyWorker } from "./protocol.js";
export type { WorkerFunction } from "./remote.js";
export { configure, type WorkerConfiguration } from "./start.js";
export { type Settled, type SweepOptions, sweep } from "./sweep.js";
