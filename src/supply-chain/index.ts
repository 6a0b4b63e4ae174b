export {
  type Bullwhip,
  type BullwhipOptions,
  bullwhip,
  energyRatio,
  type SteadyLevels,
  type Swings,
} from "./bullwhip.js";
export { type Chain, type ChainPlant, chainPlant, type Rates } from "./chain.js";
export { type EllipsoidOptions, type EllipsoidOrdering, ellipsoidOrdering } from "./ellipsoid.js";
export {
  type Ordering,
  type OrderingOptions,
  type OrderingTradeoffOptions,
  optimalOrdering,
  orderingTradeoff,
} from "./ordering.js";
export type { Policy } from "./policy.js";
export { type ChainSimulation, type ChainSimulationOptions, simulateChain } from "./simulate.js";
export { deadbeatGains, type Gains, type SteadyState, steadyState } from "./steady.js";
