// The bullwhip trade-off: calmer orders need more room for inventory.
import type { Chain, Ordering } from "peakgain/supply-chain";
import { optimalOrdering, orderingTradeoff } from "peakgain/worker";
import { numbers, type Settings } from "../problem/settings.js";
import { note, table, warning } from "../view/dom.js";
import { figure } from "../view/figure.js";
import { about, up } from "../view/numbers.js";
import { bounds } from "./bounds.js";
import { closeBounds } from "./closing.js";
import { literal, showCode } from "./code.js";
import { downloads } from "./downloads.js";
import type { Content, Sheet } from "./sheet.js";

function tradeoffContent(points: readonly Ordering[], { demandDeviation }: Chain): Content {
  const swings = points.toSorted((a, b) => a.inventory.upper - b.inventory.upper);
  return [
    note(
      "Each point is the best linear ordering rule for its room. Above the line, orders swing more than the demand does.",
    ),
    figure(
      { label: "swing of the inventory", values: swings.map(({ inventory }) => inventory.upper), bound: "upper" },
      {
        label: "swing of the orders",
        curves: [{ label: "orders", values: swings.map(({ upper }) => upper), dots: true, bound: "upper" }],
        levels: [{ value: demandDeviation, label: `demand ${about(demandDeviation)}`, colour: "muted", isFloor: true }],
      },
    ),
    table(
      "Trade-off",
      ["Inventory, at most", "Least swing of the orders"],
      swings.map((point) => [up(point.inventory.upper), bounds(point)]),
    ),
  ];
}

function ruleContent({ inventory, policy, warnings }: Ordering): Content {
  const make = async () => ({ content: `${JSON.stringify(policy, null, 2)}\n` });
  return [
    note(
      `The best rule keeps the orders within the upper bound, and the inventory within ${up(inventory.upper)}, of their steady levels. No linear rule within the limit beats the lower bound.`,
    ),
    ...warnings.map(warning),
    downloads([{ label: "JSON", file: "rule.json", make }]),
  ];
}

export async function planOrders(sheet: Sheet, settings: Settings): Promise<void> {
  // The library names any field that is missing.
  const chain = numbers(
    settings,
    "backlogRate",
    "perishRate",
    "demandDeviation",
    "forecastError",
    "forecastDelay",
  ) as Chain;
  const coupled = settings.coupled === "yes";
  const options = { ...numbers(settings, "inventoryLimit"), coupled };

  await closeBounds(sheet, {
    title: "Least swing of the orders",
    run: (job) => optimalOrdering(chain, { ...options, ...job }),
    explain: ruleContent,
  });
  const tradeoff = sheet.later("Bullwhip trade-off", async () =>
    tradeoffContent(await orderingTradeoff(chain, { coupled, signal: sheet.signal }), chain),
  );
  showCode(sheet, {
    from: "peakgain/supply-chain",
    imports: ["optimalOrdering", "orderingTradeoff"],
    lines: [
      `const chain = ${literal(chain)};`,
      `const { lower, upper, converged, policy } = await optimalOrdering(chain, ${literal(options)});`,
      "console.log(lower, upper, converged);",
      "console.log(policy);",
      `for (const point of await orderingTradeoff(chain, ${literal({ coupled })})) console.log(point.inventory.upper, point.upper);`,
    ],
  });
  await tradeoff;
}
