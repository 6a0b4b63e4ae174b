import { Command, Option } from "commander";
import { invalid, plural } from "../errors.js";
import { writeJson } from "../io/write/json.js";
import { parseRecord } from "../options.js";
import { type Bullwhip, bullwhip, type SteadyLevels } from "../supply-chain/bullwhip.js";
import { CHAIN_CHECKS, type Chain, parseChain, quantity } from "../supply-chain/chain.js";
import { type Ordering, optimalOrdering, orderingTradeoff } from "../supply-chain/ordering.js";
import type { Policy } from "../supply-chain/policy.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, parseNumber, withEffort } from "./common.js";
import { loadJson } from "./load.js";
import { outputFormat } from "./output.js";
import { withProgress } from "./progress.js";
import { requireWritable, writeOutput } from "./save.js";
import { EXIT } from "./status.js";
import { directed, table } from "./text.js";

interface BullwhipFlags extends Partial<Chain>, Pick<CommonFlags, "tolerance" | "timeLimit" | "json"> {
  coupled?: boolean;
  inventoryLimit?: number;
  policy?: string;
  meanDemand?: number;
  stock?: number;
  out?: string;
}

const REQUIRED = {
  backlogRate: "--backlog-rate",
  perishRate: "--perish-rate",
  demandDeviation: "--demand-deviation",
  forecastError: "--forecast-error",
} as const;

/** More terms of a rule than this are left to --out. */
const MAX_TERMS = 14;

const units = (x: number): string => directed(x, 7, 1);
const plain = (x: number): string => String(Number(x.toPrecision(6)));

async function chainFrom(file: string | undefined, flags: BullwhipFlags): Promise<Chain> {
  const stored = file === undefined ? {} : parseRecord(await loadJson(file), "chain", CHAIN_CHECKS);
  const chain = { ...stored, ...flags };
  const missing = Object.entries(REQUIRED).flatMap(([name, flag]) => (name in chain ? [] : [flag]));
  if (missing.length > 0) throw invalid(`Describe the chain: give ${missing.join(", ")}.`);
  return parseChain(Object.fromEntries(Object.entries(chain).filter(([name]) => name in CHAIN_CHECKS)));
}

function steadyFrom({ perishRate }: Chain, { meanDemand, stock }: BullwhipFlags): SteadyLevels | undefined {
  if (meanDemand === undefined && stock === undefined) return undefined;
  if (meanDemand === undefined || stock === undefined) throw invalid("--mean-demand and --stock go together.");
  const inventory = quantity(stock, "--stock");
  return { order: quantity(meanDemand, "--mean-demand") + perishRate * inventory, inventory };
}

function describeRule({ state, forecast, pastDemand = [], pastForecasts = [] }: Policy): string[] {
  const ago = (k: number): string => `${plural(k + 1, "period")} ago`;
  const terms = [
    { weight: state[0], of: "the inventory" },
    { weight: state[1], of: "the open orders" },
    { weight: forecast, of: "the new forecast" },
    ...pastForecasts.map((weight, k) => ({ weight, of: `the forecast made ${ago(k)}` })),
    ...pastDemand.map((weight, k) => ({ weight, of: `the demand ${ago(k)}` })),
  ].filter(({ weight }) => Math.abs(weight) >= 1e-7);
  if (terms.length === 0) return [];
  if (terms.length > MAX_TERMS)
    return [`The rule has ${terms.length} terms. To save them, give --out with a .json file.`];
  const rows = terms.map(({ weight, of }) => [`  ${of}`, plain(weight)]);
  return [
    "Each period, order the steady amount plus these multiples of how far each is above its steady value:",
    ...table(rows),
  ];
}

function describeSwings(order: number, inventory: number): string[] {
  return [
    `Orders stay within ${units(order)} units a period of their steady level.`,
    `The inventory stays within ${units(inventory)} units of its own.`,
  ];
}

function describePolicy({ order, inventory, ellipsoidBound, warnings }: Bullwhip): string[] {
  const bound =
    ellipsoidBound === null ? [] : [`An invariant ellipsoid bounds the orders only by ${units(ellipsoidBound)}.`];
  return [...describeSwings(order.upper, inventory.upper), "Some demand reaches each.", ...bound, ...warnings];
}

function describeOrdering({ lower, upper, inventory, policy, warnings }: Ordering): string[] {
  const floor = lower > 0 ? [`No linear rule within the limit does better than ${directed(lower, 7, -1)}.`] : [];
  return [...describeSwings(upper, inventory.upper), ...floor, ...warnings, ...describeRule(policy)];
}

function describeTradeoff(curve: (Ordering & { inventoryLimit: number })[], { demandDeviation }: Chain): string[] {
  const negative = curve.map(({ warnings, degenerate }) => warnings.length > Number(degenerate));
  // A limit is rounded up, so that it can still be met when it is given back.
  const rows = curve.map(({ inventoryLimit, upper }, k) => [
    `±${directed(inventoryLimit * (1 - 1e-15), 6, 1)}`,
    `±${directed(upper, 6, 1)}`,
    demandDeviation > 0 ? (upper / demandDeviation).toFixed(2) : "-",
    negative[k] ? "*" : "",
  ]);
  return [
    "The calmest orders that each range of inventory allows, in the worst case:",
    "",
    ...table([["Inventory, units", "Orders, units a period", "Orders / demand", ""], ...rows]),
    "",
    ...(negative.includes(true)
      ? ["* The orders or the inventory could turn negative, where the model does not hold."]
      : []),
    "No rule keeps the inventory closer than the first row.",
    curve[curve.length - 1].degenerate
      ? "In the last row the order never changes, and perishing alone brings the inventory back."
      : "More inventory than in the last row makes the orders no calmer.",
    "For the rule behind a row, give --inventory-limit.",
  ];
}

/** The paper's box admits more demand than the planner has stated. */
function describeDemand({ demandDeviation, forecastError }: Chain, coupled?: boolean): string[] {
  if (coupled || forecastError === 0) return [];
  const [widest, stated] = [demandDeviation + 2 * forecastError, demandDeviation].map(plain);
  return [
    `This allows for a demand ${widest} units off its mean, an extreme forecast plus its error. --coupled keeps it to ${stated}.`,
  ];
}

async function run(file: string | undefined, flags: BullwhipFlags): Promise<Answer> {
  const { coupled, inventoryLimit, tolerance, timeLimit, out } = flags;
  if (out !== undefined) {
    if (inventoryLimit === undefined) throw invalid("--out saves the rule for a limit: give --inventory-limit.");
    outputFormat(out, ["json"]);
    requireWritable(out, file ?? "-");
  }
  const chain = await chainFrom(file, flags);
  const steady = steadyFrom(chain, flags);
  const scope = describeDemand(chain, coupled);
  if (flags.policy !== undefined) {
    const result = bullwhip(chain, (await loadJson(flags.policy)) as Policy, { coupled, steady });
    return { result, lines: [...describePolicy(result), ...scope] };
  }
  if (inventoryLimit === undefined) {
    const curve = await orderingTradeoff(chain, { coupled, steady, tolerance, timeLimit });
    const status = curve.every(({ converged }) => converged) ? EXIT.done : EXIT.wide;
    return { result: curve, lines: [...describeTradeoff(curve, chain), ...scope], status };
  }
  const options = { coupled, steady, tolerance, inventoryLimit };
  const best = await withProgress(flags, (job) => optimalOrdering(chain, { ...job, ...options }));
  const save = (): string[] => {
    if (out === undefined) return [];
    writeOutput(out, writeJson(best.policy));
    return [`Saved to ${out}.`];
  };
  return { result: best, lines: [...describeOrdering(best), ...scope], saves: [save] };
}

export function bullwhipCommand(): Command {
  const policy = new Option("--policy <file>", "measure the ordering rule in this JSON file instead");
  const command = new Command("bullwhip")
    .description("trade the swing of a vendor's orders against that of its inventory")
    .argument("[file]", "the chain as JSON, or - for standard input; the flags override it")
    .option("--backlog-rate <share>", "the share of open orders still not delivered a period later", parseNumber)
    .option("--perish-rate <share>", "the share of the inventory that perishes in a period", parseNumber)
    .option("--demand-deviation <units>", "the most that a period's demand differs from its mean", parseNumber)
    .option("--forecast-error <units>", "the most that a period's demand differs from its forecast", parseNumber)
    .option("--forecast-delay <periods>", "how far ahead the forecast looks (default: 1)", parseNumber)
    .option("--coupled", "count only forecasts and errors that add up to a demand within its range")
    .option("--inventory-limit <units>", "find the best rule that keeps the inventory this close", parseNumber)
    .addOption(policy.conflicts(["inventoryLimit", "tolerance", "timeLimit"]))
    .option("--mean-demand <units>", "with --stock: warn where orders or inventory would turn negative", parseNumber)
    .option("--stock <units>", "the steady inventory", parseNumber)
    .option("--out <file>", "save the rule as JSON");
  return withEffort(command, "1e-6").action(answering(run));
}
