export { type InvariantSet, type InvariantSetOptions, invariantSet } from "../../analysis/invariant-set.js";
export type { AveragedGain } from "./averaged.js";
export { evaluateImplicitLaw, evaluateLaw } from "./evaluate.js";
export type { ExplicitLaw, GeneratorLaw, ImplicitLaw, Law, LawSector, RowsLaw } from "./law.js";
export { type LawSimulation, type LawSimulationOptions, simulateLaw } from "./simulate.js";
export { type StateFeedbackDesign, type StateFeedbackOptions, synthesizeStateFeedback } from "./synthesize.js";
