export { budgetFailureBound, budgetFailureRates, type FailureOptions, type FailureRates } from "./failure.js";
export {
  type BudgetTradeoffOptions,
  type BudgetTradeoffPoint,
  budgetTradeoff,
  type FirBudgetDesign,
  type FirBudgetOptions,
  firBudgetDesign,
} from "./fir-design.js";
export { type QuasiRobustProgram, quasiRobustProgram } from "./quasi-robust.js";
