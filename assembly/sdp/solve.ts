// A primal-dual interior-point method with Nesterov-Todd scaling.
//
// It starts on the homogeneous self-dual embedding, which needs no feasible point and leads to a certificate if there
// is no optimum. The iterates of the embedding are feasible only in the limit, so once an optimum is in sight it is
// left: the residual of the inequalities is then removed in full, and from there on they hold strictly.
import { mark, release } from "../arena";
import { now } from "../host";
import { assign, clear, copy, scaled, view, zeros } from "../linalg/matrix";
import { transposeTimes } from "../linalg/product";
import { scaleInto } from "../linalg/vector";
import { forward } from "./envelope";
import { absoluteInner, byOrthogonalRows, bySchurComplement, inner } from "./newton";
import { packedLength } from "./orthogonal";
import { Input, Program, readProgram } from "./program";
import { reconsider } from "./restarts";
import { addDiagonals, scaleProgram } from "./scaled";
import { IMPROVING_RAY, INFEASIBLE, OPTIMAL, RUNNING, STALLED, State, startingState, weighed } from "./state";
import { FAILED, INEXACT, Residuals, residualsAt, takeStep } from "./step";

const MAX_ITERATIONS: f64 = 120;
const PATIENCE: f64 = 8;
/** A certificate must rule out points up to the inverse of this size, in the equilibrated program. */
const CERTAIN: f64 = 1e-13;
/** The same when the iteration can go no further. */
const LIKELY: f64 = 1e-9;
/** Products and entries that orthogonal rows may take. */
const AFFORDABLE_WORK: f64 = 3e9;
const AFFORDABLE_SIZE: f64 = 3e7;

@unmanaged
export class Settings {
  tolerance: f64;
  absoluteTolerance: f64;
  /** The time at which to return, after at least one step. */
  pause: f64;
}

function keepDual(program: Program, state: State, factor: f64): void {
  for (let f = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const Gt = family.square(state.scaling, b);
      const weighted = copy(Gt);
      const lambda = family.diagonal(state.lambda, b);
      for (let i = 0; i < family.n; i++) scaleInto(family.n, factor * lambda.item(i), Gt.row(i), weighted.row(i));
      assign(family.square(state.dual, b), transposeTimes(Gt, weighted));
    }
  }
}

function keepBest(program: Program, state: State, r: Residuals): void {
  const facts = state.facts;
  const y = scaled(state.y, 1 / facts.tau);
  const objective = inner(program.cost, y);
  if (objective < facts.upper && r.inside) {
    facts.upper = objective;
    assign(state.best, y);
  }
  // The error weighs the residual with y, which says little while the residual is as large as the cost.
  const balanced = weighed(state, r.balance) <= 1e-4 * facts.tau * facts.costUnit;
  const keepsCertificate = facts.suspected === INFEASIBLE && facts.upper === Infinity;
  if (balanced && !keepsCertificate && r.error < facts.error) {
    facts.error = r.error;
    facts.lower = (r.dual - absoluteInner(r.balance, y)) / facts.tau;
    keepDual(program, state, 1 / facts.tau);
  }
  if (facts.upper === Infinity && (r.error === facts.error || facts.error === Infinity)) assign(state.best, y);
}

/** With `last` there will be no further step. */
function verdict(program: Program, state: State, r: Residuals, settings: Settings, last: bool): f64 {
  const facts = state.facts;
  if (facts.costUnit === 0 && facts.upper < Infinity) return OPTIMAL;
  // For an optimum of zero: an error that is negligible on the program's own scale.
  const slack = (last ? 1e-3 * settings.tolerance : 1e-15) * facts.objectiveUnit;
  const allowed = settings.tolerance * abs(facts.lower) + settings.absoluteTolerance + slack;
  if (facts.error < Infinity && abs(facts.upper - facts.lower) <= allowed) return OPTIMAL;
  const level = last ? LIKELY : CERTAIN;
  if (facts.kappa > 0 && facts.upper === Infinity && weighed(state, r.forces) < level * facts.tauUnit * r.dual) {
    keepDual(program, state, 1 / r.dual);
    return INFEASIBLE;
  }
  if ((facts.tau / facts.tauUnit + facts.theta) * facts.costUnit < -level * r.primal) return IMPROVING_RAY;
  return last ? STALLED : RUNNING;
}

/** Marks the variables that others can stand in for. False if that changes the cost, which then has no minimum. */
function findDependent(program: Program, state: State): bool {
  const scaling = addDiagonals(program, zeros(1, program.squares), 1, state.rowUnits);
  const newton = byOrthogonalRows(scaleProgram(program, scaling), clear(state.dependent), 1e-13);
  const costs = forward(newton.L, newton.starts, copy(program.cost));
  const size = sqrt(inner(costs, costs));
  for (let i = 0; i < program.variables; i++) {
    if (newton.L.get(i, i) !== 0) continue;
    state.dependent.setItem(i, 1);
    const shares = view(1, program.variables, newton.L.row(i));
    const difference = program.cost.item(i) - inner(shares, costs);
    if (abs(difference) > 1e-9 * size * sqrt(inner(shares, shares))) return false;
  }
  return true;
}

/** Leaves the embedding when an optimum is in sight, and counts the steps that bring nothing. */
function review(state: State, r: Residuals): void {
  const facts = state.facts;
  const unit = facts.objectiveUnit;
  const size = min(abs(r.primal), abs(r.dual)) / facts.tau;
  if (facts.kappa > 0 && unit > 0 && r.error + facts.kappa / facts.tau < 1e-2 * size + 1e-9 * unit) {
    facts.kappa = 0;
    facts.record = Infinity;
  }
  const progress = facts.kappa > 0 ? facts.theta : r.error;
  facts.idle = progress < 0.9 * facts.record ? 0 : facts.idle + 1;
  if (facts.idle === 0) facts.record = progress;
}

function iterate(program: Program, state: State, settings: Settings): f64 {
  const facts = state.facts;
  const scaledProgram = scaleProgram(program, state.scaling);
  const r = residualsAt(scaledProgram, state);
  if (!(r.error < Infinity)) return STALLED;
  keepBest(program, state, r);
  review(state, r);
  const size = f64(program.variables) * f64(packedLength(program));
  const affordable = size <= AFFORDABLE_SIZE && size * f64(program.variables) <= AFFORDABLE_WORK;
  const stuck = facts.idle >= PATIENCE || (facts.kappa > 0 && facts.theta < 1e-20);
  const spent = (stuck && (facts.careful > 0 || !affordable)) || facts.iterations >= MAX_ITERATIONS * facts.starts;
  const status = verdict(program, state, r, settings, spent);
  if (status !== RUNNING) return status;

  const top = mark();
  let outcome = facts.careful || stuck ? INEXACT : takeStep(bySchurComplement(scaledProgram), state, r, affordable);
  if (outcome === INEXACT) {
    release(top);
    if (!facts.careful && !findDependent(program, state)) return IMPROVING_RAY;
    release(top);
    if (!facts.careful) facts.idle = 0;
    facts.careful = 1;
    outcome = takeStep(byOrthogonalRows(scaledProgram, state.dependent, 1e-15), state, r, false);
  }
  facts.iterations++;
  return outcome === FAILED ? verdict(program, state, r, settings, true) : RUNNING;
}

/**
 * Runs until there is a verdict or it is time to pause. A step costs about m^2 products for each block that holds m
 * variables, and m^3 / 3 for the factor.
 */
export function semidefinite(input: Input, resume: State | null, settings: Settings): State {
  const program = readProgram(input);
  const state = resume ? resume : startingState(program);
  for (const top = mark(); state.facts.status === RUNNING; release(top)) {
    state.facts.status = iterate(program, state, settings);
    if (state.facts.status !== RUNNING) reconsider(program, state, settings.tolerance);
    if (now() >= settings.pause) break;
  }
  return state;
}
