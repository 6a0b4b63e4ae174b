// One predictor-corrector step for
//   S = tau F0 + F(y),   F*(Z) = tau c,   kappa = -c'y - <F0, Z>,   S Z = 0,   tau kappa = 0.
// Once kappa is 0, tau stays as it is and the third equation is dropped.
import { create } from "../arena";
import { addScaled, copy, Matrix, scaled, zeros } from "../linalg/matrix";
import { holds } from "./check";
import { advance, centring, stepToBoundary } from "./cone";
import { absoluteInner, inner, Newton, Solution, solveNewton } from "./newton";
import { addDiagonals, addImage, adjoint, Scaled } from "./scaled";
import { State } from "./state";

@unmanaged
export class Residuals {
  /** The stack of diag(lambda), which is both S and Z. */
  point!: Matrix;
  /** tau F0 + F(y) - S. */
  slack!: Matrix;
  /** F*(Z), and tau c less that. */
  forces!: Matrix;
  balance!: Matrix;
  /** c'y, -<F0, Z> and <S, Z>. */
  primal: f64;
  dual: f64;
  gap: f64;
  /** The most that the residuals and the gap could change the objective at y / tau. */
  error: f64;
  /** Whether the inequalities hold there. */
  inside: bool;
}

export function residualsAt(view: Scaled, state: State): Residuals {
  const program = view.program;
  const tau = state.facts.tau;
  const r = create<Residuals>();
  r.point = addDiagonals(program, zeros(1, program.squares), 1, state.lambda);
  r.slack = addScaled(addImage(scaled(view.constant, tau), 1, view, state.y), -1, r.point);
  r.forces = adjoint(view, r.point);
  r.balance = addScaled(scaled(program.cost, tau), -1, r.forces);
  r.primal = inner(program.cost, state.y);
  r.dual = -inner(view.constant, r.point);
  r.gap = inner(state.lambda, state.lambda);
  r.error = (r.gap + absoluteInner(r.balance, state.y) + absoluteInner(r.slack, r.point)) / (tau * tau);
  r.inside = holds(program, scaled(state.y, 1 / tau));
  return r;
}

@unmanaged
class Direction {
  y!: Matrix;
  S!: Matrix;
  Z!: Matrix;
  tau: f64;
  kappa: f64;
  /** The share of the residual of the inequalities that a whole step removes. */
  share: f64;
  error: f64;
  /** How far S and Z can go. */
  primal: f64;
  dual: f64;
}

/** `sum` is dS + dZ and `product` is tau dkappa + kappa dtau. `lift` is the solution for a unit of dtau. */
function direction(
  newton: Newton,
  state: State,
  r: Residuals,
  lift: Solution | null,
  sum: Matrix,
  product: f64,
  share: f64,
  allowed: f64,
): Direction {
  const program = newton.scaled.program;
  const facts = state.facts;
  const d = create<Direction>();
  d.share = lift ? share : 1;
  const R = addScaled(copy(sum), -d.share, r.slack);
  const solution = solveNewton(newton, R, scaled(r.balance, share), state.y, allowed);
  d.y = solution.y;
  d.Z = solution.Z;
  d.error = solution.error;
  let limit = 2.0;
  if (lift) {
    const drift = inner(program.cost, d.y) + inner(newton.scaled.constant, d.Z);
    const pull = share * (facts.kappa + r.primal - r.dual) + product / facts.tau + drift;
    d.tau = pull / (facts.kappa / facts.tau + inner(lift.Z, lift.Z));
    d.kappa = (product - facts.kappa * d.tau) / facts.tau;
    d.error += (abs(d.tau) / facts.tau) * lift.error;
    addScaled(d.y, d.tau, lift.y);
    addScaled(d.Z, d.tau, lift.Z);
    limit = 1 / max(0.5, max(-d.tau / facts.tau, -d.kappa / facts.kappa));
  }
  d.S = addScaled(sum, -1, d.Z);
  d.primal = stepToBoundary(program, state.lambda, d.S, limit);
  d.dual = stepToBoundary(program, state.lambda, d.Z, lift ? d.primal : limit);
  if (lift) d.primal = d.dual;
  return d;
}

export const TAKEN = 0;
export const INEXACT = 1;
export const FAILED = 2;

/** With `picky`, a step that the factorisation cannot give accurately is not taken. */
export function takeStep(newton: Newton, state: State, r: Residuals, picky: bool): i32 {
  const program = newton.scaled.program;
  const facts = state.facts;
  const tau = facts.tau;
  const pair = tau * facts.kappa;
  const allowed = 0.01 * r.error * tau * tau;
  let lift: Solution | null = null;
  if (pair > 0) {
    lift = solveNewton(newton, scaled(newton.scaled.constant, -tau), scaled(program.cost, tau), state.y, allowed);
    lift.y = scaled(lift.y, 1 / tau);
    lift.Z = scaled(lift.Z, 1 / tau);
  }

  const guess = direction(newton, state, r, lift, scaled(r.point, -1), -pair, 1, Infinity);
  const p = min(1, guess.primal);
  const q = min(1, guess.dual);
  const predicted = r.gap + p * inner(r.point, guess.S) + q * inner(r.point, guess.Z) + p * q * inner(guess.S, guess.Z);
  const ratio = max(0, predicted + (tau + p * guess.tau) * (facts.kappa + p * guess.kappa)) / (r.gap + pair);
  // Until the inequalities hold, their residual has to fall faster than the gap. If only rounding keeps them from
  // holding, the point is too near the boundary, and the gap has to grow.
  const least: f64 = pair > 0 || r.inside ? 0 : facts.theta > 0 ? 0.6 : facts.upper < Infinity ? 0 : 4;
  const sigma = max(least, min(1, ratio ** max(1, 3 * min(p, q) * min(p, q))));
  const target = (sigma * (r.gap + pair)) / f64(program.order + (pair > 0 ? 1 : 0));

  const sum = centring(program, state.lambda, target, guess.S, guess.Z);
  const product = target - pair - guess.tau * guess.kappa;
  const d = direction(newton, state, r, lift, sum, product, max(0, 1 - sigma), allowed);
  if (picky && !(d.error <= 20 * allowed)) return INEXACT;
  const caution = 0.9 + 0.09 * min(1, min(d.primal, d.dual));
  const primal = min(1, caution * d.primal);
  const dual = min(1, caution * d.dual);
  if (!(primal + dual > 1e-8)) return picky ? INEXACT : FAILED;
  if (!advance(program, state, primal, d.S, dual, d.Z)) return FAILED;
  addScaled(state.y, primal, d.y);
  facts.tau += primal * d.tau;
  facts.kappa += primal * d.kappa;
  facts.theta *= 1 - primal * d.share;
  return TAKEN;
}
