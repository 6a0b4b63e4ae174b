// The linear program for the smallest swing of the orders.
//
// The unknowns are the responses to an impulse in each of the two disturbances, over a horizon. Ending them with no
// open orders gives a policy. Asking only that what follows them balances in total gives a lower bound.
import { range } from "../linalg/matrix.js";
import { Affine } from "../solvers/affine.js";
import { LinearModel } from "../solvers/builder.js";
import type { Job } from "../solvers/job.js";
import type { LinearConstraint } from "../solvers/linear-result.js";
import { orderFloor, type Question, sizesOf } from "./floor.js";

/** The chain's two deviations are scaled to about 1. */
export interface Problem extends Question {
  readonly horizon: number;
}

/** The orders that answer a demand that was not foreseen, and one that was. */
export type Responses = Record<"surprise" | "foreseen", number[]>;

interface Response {
  readonly orders: Affine[];
  readonly order: Affine;
  readonly inventory: Affine;
  readonly balances: LinearConstraint[];
}

/** `arrival` is the period of the unit of demand, or -1 if there is none. */
function response(lp: LinearModel, { chain, horizon }: Problem, arrival: number, relaxed: boolean): Response {
  const { backlogRate: alpha, perishRate: beta } = chain;
  const pipeline = [Affine.of(0), ...lp.vector("pipeline", horizon - 1), relaxed ? lp.variable("open") : Affine.of(0)];
  const stock = [Affine.of(0), ...lp.vector("inventory", horizon)];
  const balances = range(horizon).map((k) =>
    lp.equal(
      stock[k + 1],
      stock[k]
        .times(1 - beta)
        .plus(pipeline[k], 1 - alpha)
        .minus(Number(k === arrival)),
    ),
  );
  const orders = range(horizon).map((k) => pipeline[k + 1].plus(pipeline[k], -alpha));
  // Summed over the rest of time, what perishes is what was there and what is still ordered.
  const [laterOrders, laterStock] = [relaxed ? lp.variable("later") : Affine.of(0), lp.variable("later")];
  lp.equal(laterStock.times(beta), stock[horizon].plus(pipeline[horizon]).plus(laterOrders));
  return {
    orders,
    balances,
    order: lp.norm1([...orders, laterOrders]),
    inventory: lp.norm1([...stock.slice(0, horizon), laterStock]),
  };
}

function formulate(problem: Problem, relaxed: boolean) {
  const { forecastDelay } = problem.chain;
  const lp = new LinearModel();
  const announced = response(lp, problem, forecastDelay, relaxed);
  // In the coupled set the second disturbance is a forecast that no demand follows, with its sign changed.
  const other = response(lp, problem, problem.coupled ? -1 : 0, relaxed);
  const both = other.orders.map((order, k) => order.plus(announced.orders[k]));
  // A demand shows only in the next period's inventory, so no order answers a surprise before that.
  for (const order of problem.coupled ? both.slice(0, forecastDelay + 1) : [other.orders[0]]) lp.equal(order, 0);
  const sizes = sizesOf(problem);
  const swing = (name: "order" | "inventory"): Affine => announced[name].times(sizes[0]).plus(other[name], sizes[1]);
  if (problem.limit < Infinity) lp.atMost(swing("inventory"), problem.limit);
  const surprise = problem.coupled ? both.slice(forecastDelay) : other.orders;
  const balances = [announced.balances, other.balances];
  return { lp, order: swing("order"), inventory: swing("inventory"), surprise, foreseen: announced.orders, balances };
}

/** No policy within the limit has a smaller swing of the orders. The solver only proposes the proof of that. */
export async function leastSwing(problem: Problem, job: Job): Promise<number> {
  const { lp, order, balances } = formulate(problem, true);
  const result = await lp.minimize(order, job);
  const [announced, other] = balances.map((rows) =>
    rows.map((row) => (result.status === "optimal" ? -result.dual(row) : 0)),
  );
  return orderFloor(problem, [announced, other]);
}

/** The best responses that end within the horizon. Null if none was found. */
export async function bestResponses(problem: Problem, job: Job): Promise<Responses | null> {
  const { lp, order, inventory, surprise, foreseen } = formulate(problem, false);
  const first = await lp.minimize(order, job);
  if (first.status !== "optimal") return null;
  let result = first;
  // Where nothing perishes, room in the inventory may buy nothing, and should then not be used.
  if (problem.chain.perishRate === 0) {
    lp.atMost(order, first.objective * (1 + 1e-10));
    const second = await lp.minimize(inventory, job);
    if (second.status === "optimal") result = second;
  }
  return { surprise: result.value(surprise), foreseen: result.value(foreseen) };
}
