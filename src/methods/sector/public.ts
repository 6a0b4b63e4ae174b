export { type BestSector, type BestSectorOptions, bestSectors } from "./best-sector.js";
export { type CentredSector, centreSector, type MatrixSector } from "./centre.js";
export { peakGainFromHinf } from "./inequalities.js";
export { type IqcOptions, iqcTest } from "./iqc.js";
export {
  type AffinePiece,
  type PolyhedralNormOptions,
  type PolyhedralNorms,
  polyhedralNorms,
} from "./polyhedral-norms.js";
export {
  type NonlinearAttempt,
  type NonlinearLoopDesign,
  type NonlinearLoopOptions,
  tuneNonlinearLoop,
} from "./procedure.js";
export { type LoopSimulationOptions, simulateNonlinearLoop } from "./simulate.js";
export {
  type LoopTransformOptions,
  loopTransformTest,
  type PolyhedralTestOptions,
  polyhedralTest,
  type SmallGainVerdict,
} from "./tests.js";
export type { Multiplier } from "./transform.js";
