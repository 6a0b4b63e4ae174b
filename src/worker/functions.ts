// Every function of the other entry points, with the place of its options among its arguments.
import { remote, remoteJob } from "./remote.js";

// The functions below take the place of their namesakes, which leaves the types.
export type * from "./library.js";

// peakgain
export const atParameters = remote("atParameters");
export const budgetedGain = remote("budgetedGain", 2);
export const checkLimits = remote("checkLimits", 3);
export const closeLoop = remote("closeLoop");
export const closeScheduledLoop = remote("closeScheduledLoop");
export const dcGain = remote("dcGain");
export const delay = remote("delay");
export const discretize = remote("discretize", 2);
export const discretizeScheduled = remote("discretizeScheduled");
export const discretizeUncertain = remoteJob("discretizeUncertain", 2);
export const evaluateImplicitLaw = remote("evaluateImplicitLaw");
export const evaluateLaw = remote("evaluateLaw");
export const feedback = remote("feedback", 2);
export const fixedPointFormats = remote("fixedPointFormats", 1);
export const frequencyResponse = remote("frequencyResponse");
export const h2Norm = remote("h2Norm", 1);
export const hinfNorm = remote("hinfNorm", 1);
export const impulseResponse = remote("impulseResponse", 1);
export const invariantSet = remoteJob("invariantSet", 1);
export const minimal = remote("minimal", 1);
export const mixedSensitivity = remote("mixedSensitivity");
export const parallel = remote("parallel");
export const peakGain = remote("peakGain", 1);
export const poles = remote("poles");
export const reduce = remote("reduce", 1);
export const robustPeakGain = remoteJob("robustPeakGain", 1);
export const robustStarNorm = remoteJob("robustStarNorm", 1);
export const sampledDataGain = remote("sampledDataGain", 2);
export const sectorTest = remote("sectorTest", 1);
export const series = remote("series");
export const signalRanges = remote("signalRanges", 1);
export const simulate = remote("simulate", 2);
export const simulateLaw = remote("simulateLaw", 3);
export const simulateScheduled = remote("simulateScheduled", 2);
export const starNorm = remote("starNorm", 1);
export const stepResponse = remote("stepResponse", 1);
export const stepScheduled = remote("stepScheduled");
export const synthesizeFixedOrder = remoteJob("synthesizeFixedOrder", 1);
export const synthesizeL1 = remoteJob("synthesizeL1", 1);
export const synthesizeMultiObjective = remoteJob("synthesizeMultiObjective", 1);
export const synthesizeQuantized = remoteJob("synthesizeQuantized", 1);
export const synthesizeRobust = remoteJob("synthesizeRobust", 1);
export const synthesizeSampledData = remoteJob("synthesizeSampledData", 2);
export const synthesizeScheduled = remoteJob("synthesizeScheduled", 1);
export const synthesizeStateFeedback = remoteJob("synthesizeStateFeedback", 1);
export const synthesizeSuperstable = remoteJob("synthesizeSuperstable", 1);
export const synthesizeTracking = remoteJob("synthesizeTracking", 1);
export const synthesizeWithinLimits = remoteJob("synthesizeWithinLimits", 2);
export const toLft = remote("toLft");
export const toStateSpace = remote("toStateSpace");
export const toTransferFunction = remote("toTransferFunction");
export const tradeoffCurve = remoteJob("tradeoffCurve", 1);
export const tune = remoteJob("tune", 1);
export const worstCaseInput = remote("worstCaseInput", 1);
export const zeros = remote("zeros");

// peakgain/io
export const lawToC = remote("lawToC", 1);
export const readLaw = remote("readLaw");
export const readScheduled = remote("readScheduled");
export const readSystem = remote("readSystem", 1);
export const scheduledToC = remote("scheduledToC", 1);
export const toC = remote("toC", 1);
export const writeLaw = remote("writeLaw");
export const writeScheduled = remote("writeScheduled");
export const writeSystem = remote("writeSystem", 1);

// peakgain/supply-chain
export const bullwhip = remote("bullwhip", 2);
export const chainPlant = remote("chainPlant");
export const deadbeatGains = remote("deadbeatGains");
export const ellipsoidOrdering = remoteJob("ellipsoidOrdering", 1);
export const energyRatio = remote("energyRatio");
export const optimalOrdering = remoteJob("optimalOrdering", 1);
export const orderingTradeoff = remoteJob("orderingTradeoff", 1);
export const simulateChain = remote("simulateChain", 3);
export const steadyState = remote("steadyState");
