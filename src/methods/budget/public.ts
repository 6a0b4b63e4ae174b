export { budgetFailureBound, budgetFailureRates, type FailureOptions, type FailureRates } from "./failure.js";
export { budgetTradeoff, type FirDesign, type FirOptions, firBudgetDesign, type TradeoffPoint } from "./fir-design.js";
export { type QuasiRobustProgram, quasiRobustProgram } from "./quasi-robust.js";
