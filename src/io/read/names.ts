// The names under which a file may hold each quantity. docs/reference/file-formats.md lists them.
import { invalid, type PeakgainError } from "../../errors.js";
import { type Struct, shown } from "./value.js";

/** The field for numbers that come without a name. NumPy calls a nameless array the same. */
export const UNNAMED = "arr_0";

const MAX_SPELLINGS = 12;

export const NAMES = {
  num: ["num", "numerator"],
  den: ["den", "denominator"],
  sos: ["sos", "sosmatrix", "sections"],
  scale: ["g", "gain", "scalevalues"],
  /** Taps or sections, by their shape. */
  coefficients: ["h", "taps", "fir", "coefficients", "coefficient", "coeffs", "coefs", "coeff", "coef", "arr0"],
  sampleTime: ["ts", "dt", "tsam", "sampletime", "samplingtime"],
  sampleRate: ["fs", "samplerate", "samplingrate", "samplingfrequency"],
  nmeas: ["nmeas"],
  ncon: ["ncon", "ncont"],
} as const;

/** Without case, separators, or a unit or an index in brackets: "Sample_Time (s)" is "sampletime", "h[n]" is "h". */
export function normalized(name: string): string {
  return name
    .slice(0, 80)
    .toLowerCase()
    .replace(/[[(](s|hz|n|k)[\])]|[\s_:[\]()]/g, "");
}

const UNDERSTOOD = new Set<string>(["a", "b", ...Object.values(NAMES).flat()]);

/** Whether a normalized name in a table has a meaning. */
export function isUnderstood(name: string): boolean {
  return UNDERSTOOD.has(name);
}

export function isDelayName(name: string): boolean {
  return /delay|deadtime/.test(name) && !name.includes("groupdelay");
}

function sameMeaning(keys: string[]): PeakgainError {
  return invalid(`The file has ${listed(keys)}, which mean the same. Keep only one of them.`);
}

/** The keys under which a struct holds one of `names`, in any case. */
export function spellings({ fields }: Struct, names: readonly string[]): string[] {
  const keys = [...fields.keys()].filter((key) => fields.get(key) !== null && names.includes(normalized(key)));
  if (keys.length > MAX_SPELLINGS) throw sameMeaning(keys);
  return keys;
}

export function listed(names: readonly string[]): string {
  const first = names.slice(0, 12).map(shown);
  if (names.length > first.length) return `${first.join(", ")} and ${names.length - first.length} more`;
  return first.length > 1 ? `${first.slice(0, -1).join(", ")} and ${first.at(-1)}` : first.join();
}

export function isCapitalized(key: string): boolean {
  return key[0] !== key[0].toLowerCase();
}

/** The key for one of `names`. Of several, that which is capitalized like the key `like`. */
export function keyFor(struct: Struct, names: readonly string[], like?: string): string | undefined {
  const keys = spellings(struct, names);
  if (keys.length < 2) return keys[0];
  const alike = keys.filter((key) => like !== undefined && isCapitalized(key) === isCapitalized(like));
  if (alike.length === 1) return alike[0];
  throw sameMeaning(keys);
}

export function missing(name: string, beside: string): PeakgainError {
  return invalid(`The file has ${shown(beside)}, but ${name} is missing.`);
}
