export { decayBranches } from "./decay";
export { h2Branches } from "./h2";
export { hinfBranches } from "./hinf";
export { peakBranches } from "./peak";
export { minimaxStep } from "./step";
