export { extendProof } from "./closure";
export { growingCycle, transitionOf } from "./cycles";
export { discountedGramian } from "./discounted-gramian";
export { expansion } from "./expansion";
export { members } from "./family";
export { neumannSeries } from "./neumann";
export { improveSequence, sequenceResponse } from "./sequences";
