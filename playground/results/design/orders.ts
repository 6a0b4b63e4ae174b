// What a smaller controller costs.
import type { Bounds, Design } from "peakgain";
import type { Settled, SweepOptions } from "peakgain/worker";
import { note, present, prose, table } from "../../view/dom.js";
import { figure } from "../../view/figure.js";
import { down, up } from "../../view/numbers.js";
import type { Content, Sheet } from "../sheet.js";

type Found = Design & Pick<Bounds, "lower">;

/** Sweeps the same design over these changes to its options. */
type Redesign = (
  changes: { maxOrder: number; timeLimit: number }[],
  options: SweepOptions<Found>,
) => Promise<Settled<Found>[]>;

const MAX_TRIALS = 8;
/** Seconds for each. */
const TIME_LIMIT = 5;

/** Every order below a low one. Below a high one they thin out upwards. */
function ordersBelow(order: number): number[] {
  const count = Math.min(order, MAX_TRIALS);
  return Array.from({ length: count }, (_, k) => k + Math.floor((order - count) * (k / count) ** 3));
}

function ordersContent(design: Found, cost: string, orders: number[], trials: (Settled<Found> | undefined)[]): Content {
  const rows = [
    ...orders.map((order, k) => ({ order, trial: trials[k] })),
    { order: design.controller.A.length, trial: { status: "fulfilled", value: design } as const },
  ];
  const points = rows.flatMap(({ order, trial }) =>
    trial?.status === "fulfilled" ? { order, upper: trial.value.upper } : [],
  );
  const cell = (trial?: Settled<Found>): Node | string => {
    if (trial?.status === "fulfilled") return up(trial.value.upper);
    const said = trial?.reason.code === "aborted" ? "Cancelled." : trial?.reason.message;
    return prose(said ?? "Working…");
  };
  const { lower, upper } = design;
  // The table has the others too, which would flatten the picture.
  const near = points.map((point) => point.upper).filter((found) => found <= 3 * upper);
  return [
    note(
      `Each cost is proved for a controller of at most that order, found within ${TIME_LIMIT} s. The search is local, so a better one may exist.`,
    ),
    points.length > 1 &&
      figure(
        { label: "highest order", values: points.map(({ order }) => order), whole: true },
        {
          label: cost,
          curves: [{ label: "at most", values: points.map((point) => point.upper), dots: true, bound: "upper" }],
          levels: [{ value: lower, label: `no order gets below ${down(lower)}`, isFloor: true }],
          within: [0, Math.max(...near, points[points.length - 2].upper)],
        },
      ),
    table(
      "Costs",
      ["Highest order", "Cost, at most"],
      rows.map(({ order, trial }) => [`${order}`, cell(trial)]),
    ),
  ];
}

/** The trials wait for `others`, the cards that are quicker to fill. */
export function showOrders(
  sheet: Sheet,
  design: Found,
  cost: string,
  others: unknown[],
  redesign: Redesign,
): Promise<void> {
  const orders = ordersBelow(design.controller.A.length);
  return sheet.later("Cost against order", async (body) => {
    if (orders.length === 0) return [note("The controller is a static gain, so there is no smaller one.")];
    await Promise.all(others);
    const trials: Settled<Found>[] = [];
    const onResult = (trial: Settled<Found>, k: number): void => {
      trials[k] = trial;
      body.replaceChildren(...present(ordersContent(design, cost, orders, trials)));
    };
    const changes = orders.map((maxOrder) => ({ maxOrder, timeLimit: TIME_LIMIT }));
    // One thread stays free for downloads.
    const workers = Math.max(1, navigator.hardwareConcurrency - 1);
    return ordersContent(design, cost, orders, await redesign(changes, { signal: sheet.signal, onResult, workers }));
  });
}
