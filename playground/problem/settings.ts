// The single-valued fields of the form. Each is kept as it was typed, and a blank one stands for the default.
import { PeakgainError } from "peakgain/worker";

export interface Field {
  readonly label: string;
  /** What a blank stands for. */
  readonly blank?: string;
  /** Values and their labels. The first value is the blank. */
  readonly choices?: Readonly<Record<string, string>>;
  readonly wide?: boolean;
}

const SWITCH = { "": "no", yes: "yes" };
const FROM_MODEL = "from the model";

const TABLE = {
  dt: { label: "Sample time, or 0 (--dt)", blank: FROM_MODEL },
  name: { label: "Which system (--name)", blank: "the only one" },
  nmeas: { label: "Measurements (--nmeas)", blank: FROM_MODEL },
  ncon: { label: "Controls (--ncon)", blank: FROM_MODEL },
  decimal: { label: "Decimal mark (--decimal)", choices: { "": FROM_MODEL, point: "point", comma: "comma" } },

  horizon: { label: "Horizon, samples or s", blank: "automatic" },
  finite: { label: "The gain counts", choices: { "": "all time", yes: "the horizon only" } },
  output: { label: "Output to plot", blank: "the largest" },
  wordLength: { label: "Word length, bits", blank: "16" },
  inputMin: { label: "Formats: least input", blank: "-1" },
  inputMax: { label: "Formats: largest input", blank: "1" },
  structure: {
    label: "Filter form",
    choices: { "": "transposed II", df1: "direct I", df2: "direct II" },
  },

  goal: {
    label: "Goal",
    wide: true,
    choices: {
      "": "Keep every signal within its limit",
      gain: "Least peak gain from w to z",
      state: "Least peak gain by state feedback",
    },
  },
  sample: { label: "Sample every, s", blank: "if it is continuous" },
  delay: { label: "Delay, samples", blank: "0" },
  maxOrder: { label: "Highest order", blank: "any" },
  integral: { label: "Integral action", choices: SWITCH },
  stateBox: { label: "Bound on the states", blank: "a wide one" },
  tolerance: { label: "Relative tolerance", blank: "the default" },
  timeLimit: { label: "Time limit, s", blank: "300" },

  demandDeviation: { label: "Demand off its mean by" },
  forecastError: { label: "Forecast wrong by" },
  backlogRate: { label: "Share of orders delayed" },
  perishRate: { label: "Share of stock perishing" },
  forecastDelay: { label: "Forecast ahead, periods", blank: "1" },
  coupled: { label: "Both bounds hold at once", choices: SWITCH },
  inventoryLimit: { label: "Inventory may swing by", blank: "any amount" },
} satisfies Record<string, Field>;

export type Setting = keyof typeof TABLE;
export type Settings = Partial<Record<Setting, string>>;

export const SETTINGS: Readonly<Record<Setting, Field>> = TABLE;

/** Those that say how to read the model, and so belong to it. */
export const READING: readonly Setting[] = ["dt", "name", "nmeas", "ncon", "decimal"];

/** Nothing for a blank. Whether the number is in range is for the library to say. */
export function parseNumber(text: string | undefined, label: string): number | undefined {
  const trimmed = text?.trim() ?? "";
  if (trimmed === "") return undefined;
  const value = Number(trimmed);
  if (Number.isFinite(value)) return value;
  throw new PeakgainError("invalid-input", `${label} must be a number such as 0.5 or 2e-3, but it is "${trimmed}".`);
}

/** The numbers in these fields, under the same names, without the blank ones. */
export function numbers<Key extends Setting>(settings: Settings, ...keys: Key[]): Partial<Record<Key, number>> {
  const values: Partial<Record<Key, number>> = {};
  for (const key of keys) {
    const value = parseNumber(settings[key], `"${SETTINGS[key].label}"`);
    if (value !== undefined) values[key] = value;
  }
  return values;
}
