// When a verdict may be due to the start, and not to the program.
import { equilibrate } from "./equilibrate";
import { Program } from "./program";
import { INFEASIBLE, OPTIMAL, RUNNING, restart, STALLED, State, useUnits } from "./state";

/** The number of the start that is in the model's own units, with only their largest entries equilibrated. */
const LAST_START: f64 = 4;

function restartPlainly(program: Program, state: State): void {
  useUnits(program, state, equilibrate(program, false));
  restart(program, state, 1, 1);
  state.facts.starts = LAST_START;
}

/**
 * A tau that has fallen far shows that the optimal S or Z is much larger than the start. The other one is then driven
 * just as far out wherever it is free, and rounding ends the iteration early. A start that suits each is tried in turn.
 */
function afterStall(program: Program, state: State): void {
  const facts = state.facts;
  if (facts.starts === 1) facts.collapse = facts.kappa > 0 ? 1 : facts.tauUnit / facts.tau;
  if (facts.starts === 3 || !(facts.collapse > 100)) restartPlainly(program, state);
  else if (facts.starts === 1) restart(program, state, 1, facts.collapse);
  else restart(program, state, facts.collapse, 1);
}

/** A certificate only rules out points of moderate size, which depends on the units. If those are in doubt, so is it. */
export function reconsider(program: Program, state: State, tolerance: f64): void {
  const facts = state.facts;
  if (facts.status === OPTIMAL) return;
  if (facts.starts === LAST_START) {
    const refuted = facts.suspected === INFEASIBLE && facts.upper < Infinity;
    if (facts.status === STALLED && facts.suspected !== 0 && !refuted) facts.status = facts.suspected;
    return;
  }
  if (facts.status === STALLED) {
    if (facts.upper - facts.lower < 10 * tolerance * abs(facts.upper)) return;
    afterStall(program, state);
  } else {
    if (facts.disagreement < 100) return;
    facts.suspected = facts.status;
    restartPlainly(program, state);
  }
  facts.status = RUNNING;
}
