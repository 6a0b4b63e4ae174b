export type { Bounds } from "./analysis/bounds.js";
export { budgetedGain } from "./analysis/budgeted-gain.js";
export * from "./analysis/limits/public.js";
export * from "./analysis/norms/public.js";
export { type NormOptions, type PeakGain, type PeakGainOptions, peakGain } from "./analysis/peak-gain.js";
export type { RoundedCoefficients } from "./analysis/ranges/coefficients.js";
export { type FixedPointFormats, type FixedPointOptions, fixedPointFormats } from "./analysis/ranges/formats.js";
export type { FilterStructure } from "./analysis/ranges/program.js";
export type { Range } from "./analysis/ranges/range.js";
export { type RangeOptions, type SignalRanges, signalRanges } from "./analysis/ranges/signal-ranges.js";
export type { Arithmetic, FixedPointFormat } from "./analysis/ranges/word.js";
export * from "./analysis/robust/public.js";
export * from "./analysis/robust-star/public.js";
export * from "./analysis/sampled-data/public.js";
export * from "./analysis/sector/public.js";
export { type WorstCase, type WorstCaseOptions, worstCaseInput } from "./analysis/worst-case.js";
export { type ErrorCode, PeakgainError } from "./errors.js";
export { closeLoop } from "./model/close-loop.js";
export { toStateSpace } from "./model/convert.js";
export { type DiscretizeOptions, discretize } from "./model/discretize.js";
export { poles } from "./model/poles.js";
export * from "./model/public.js";
export { impulseResponse, type ResponseOptions, type SimulateOptions, simulate } from "./model/response.js";
export type {
  AffineParameter,
  Complex,
  ExplicitStateSpace,
  Filter,
  Parameter,
  Plant,
  StateSpace,
  System,
  TransferFunction,
  Uncertain,
  ZeroPoleGain,
} from "./model/types.js";
export { type Configuration, configure } from "./solvers/highs-source.js";
export type { JobOptions, Progress } from "./solvers/job.js";
export type { Design } from "./synthesis/design.js";
export * from "./synthesis/fixed-structure/public.js";
export { type L1Design, type L1Options, synthesizeL1 } from "./synthesis/l1/synthesize.js";
export * from "./synthesis/limits/public.js";
export * from "./synthesis/multi-objective/public.js";
export * from "./synthesis/quantized/public.js";
export * from "./synthesis/robust/public.js";
export * from "./synthesis/sampled-data/public.js";
export * from "./synthesis/scheduled/public.js";
export * from "./synthesis/state-feedback/public.js";
export * from "./synthesis/tune/public.js";
