// Everything that the iteration keeps, in matrices, so that it can leave the kernel at a pause and come back.
import { create } from "../arena";
import { assign, block, clear, filled, Matrix, zeros } from "../linalg/matrix";
import { equilibrate } from "./equilibrate";
import { Program } from "./program";
import { addDiagonals } from "./scaled";

export const RUNNING: f64 = 0;
export const OPTIMAL: f64 = 1;
export const INFEASIBLE: f64 = 2;
export const IMPROVING_RAY: f64 = 3;
export const STALLED: f64 = 4;

/** src/engine/sdp.ts reads the first five. */
@unmanaged
export class Facts {
  status: f64;
  iterations: f64;
  /** The objective at `best` if the inequalities hold there, or else infinity. */
  upper: f64;
  /** The dual objective at `dual`, less what its residual could be worth. */
  lower: f64;
  /** How far the iterate of `dual` was from optimal, in units of the objective. */
  error: f64;
  /** The homogenising variable, its unit, and its slack, which is 0 once the embedding has been left. */
  tau: f64;
  tauUnit: f64;
  kappa: f64;
  /** The share of the first residual of the inequalities that is left. */
  theta: f64;
  /** The largest cost of a variable's unit. */
  costUnit: f64;
  /** 1 once the steps come from orthogonal rows. */
  careful: f64;
  /** Steps since the last that made progress, and the measure of that progress. */
  idle: f64;
  record: f64;
  /** The starts so far, and how far tau fell after the first. */
  starts: f64;
  collapse: f64;
  /** The smaller of the objective's units by the two scalings, and the largest factor by which any two units differ. */
  objectiveUnit: f64;
  disagreement: f64;
  /** A certificate's verdict, while a start in other units tries to refute it. */
  suspected: f64;
}

@unmanaged
export class State {
  numbers!: Matrix;
  best!: Matrix;
  /** The stack of the multipliers Z. */
  dual!: Matrix;
  y!: Matrix;
  /** The stack of G', and the diagonals that it makes of S and Z. */
  scaling!: Matrix;
  lambda!: Matrix;
  /** The scales of the variables and of the blocks' rows that equilibrate the data. */
  units!: Matrix;
  rowUnits!: Matrix;
  /** 1 for a variable that others can stand in for. */
  dependent!: Matrix;

  @inline get facts(): Facts {
    return changetype<Facts>(this.numbers.data);
  }
}

/** The largest entry of x in the units of the variables, for an x that multiplies them. */
export function weighed(state: State, x: Matrix): f64 {
  let peak = 0.0;
  for (let i = 0; i < x.size; i++) peak = max(peak, abs(x.item(i)) * state.units.item(i));
  return peak;
}

export function useUnits(program: Program, state: State, units: Matrix): void {
  const m = program.variables;
  assign(state.units, block(units, 0, 0, 1, m));
  assign(state.rowUnits, block(units, 0, m + 1, 1, program.order));
  state.facts.tauUnit = units.item(m);
  state.facts.costUnit = weighed(state, program.cost);
}

/** Puts y at 0, and S and Z at these multiples of the identity in the equilibrated program. The best point stays. */
export function restart(program: Program, state: State, primal: f64, dual: f64): void {
  const facts = state.facts;
  const mu = ((facts.costUnit > 0 ? facts.tauUnit * facts.costUnit : 1) * dual) / primal;
  clear(state.y);
  assign(state.lambda, filled(1, program.order, sqrt(mu)));
  addDiagonals(program, clear(state.scaling), sqrt(sqrt(mu)), state.rowUnits);
  facts.tau = facts.tauUnit / primal;
  facts.kappa = mu / facts.tau;
  facts.theta = 1;
  facts.record = Infinity;
  facts.careful = 0;
  facts.starts++;
}

export function startingState(program: Program): State {
  const state = create<State>();
  const m = program.variables;
  state.numbers = zeros(1, i32(offsetof<Facts>() / 8));
  state.best = zeros(1, m);
  state.dual = zeros(1, program.squares);
  state.y = zeros(1, m);
  state.scaling = zeros(1, program.squares);
  state.lambda = zeros(1, program.order);
  state.units = zeros(1, m);
  state.rowUnits = zeros(1, program.order);
  state.dependent = zeros(1, m);
  const facts = state.facts;
  const plain = equilibrate(program, false);
  const geometric = equilibrate(program, true);
  useUnits(program, state, plain);
  facts.objectiveUnit = facts.costUnit / facts.tauUnit;
  useUnits(program, state, geometric);
  facts.objectiveUnit = min(facts.objectiveUnit, facts.costUnit / facts.tauUnit);
  for (let i = 0; i < plain.size; i++) {
    const ratio = plain.item(i) / geometric.item(i);
    if (ratio > 0) facts.disagreement = max(facts.disagreement, max(ratio, 1 / ratio));
  }
  facts.upper = facts.error = Infinity;
  facts.lower = -Infinity;
  for (let i = 0; i < m; i++) if (state.units.item(i) === 0 && program.cost.item(i) !== 0) facts.status = IMPROVING_RAY;
  restart(program, state, 1, 1);
  return state;
}
