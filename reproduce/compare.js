// Whether a computed value agrees with a printed one, and how to show it.

/**
 * What a paper prints. A string keeps its digits: "0.4630", "3.5e-4", a list "3 2", a fraction "50/7", a claim
 * "<= 78.10" or a word. A number, or a list of them, is the value of a printed formula.
 * @typedef {string | boolean | number | number[]} Printed
 */
/** @typedef {{ lower: number, upper: number }} Interval */
/** @typedef {string | boolean | null | undefined | number | number[] | Interval} Value */
/**
 * Records one line of a table. `reason` is for a line that is known to differ, and only for such a line.
 * @typedef {(quantity: string, printed: Printed, ours: Value, reason?: string) => void} Compare
 */
/** @typedef {{ holds: (x: number) => boolean, decimals: number }} Figure */

/** The relative accuracy asked of a value that is printed exactly, which is the default of an optimisation. */
const EXACT = 1e-6;
const DECIMAL = /^-?\d+(?:\.(\d+))?(?:e(-?\d+))?$/;

/** @type {(value: number) => Figure} */
const exactly = (value) => ({ holds: (x) => Math.abs(x - value) <= EXACT * Math.max(1, Math.abs(value)), decimals: 4 });

/** @type {(text: string) => Figure | undefined} */
function figureOf(text) {
  const fraction = /^(-?\d+)\/(\d+)$/.exec(text);
  if (fraction) return exactly(Number(fraction[1]) / Number(fraction[2]));
  const relation = /^[<>]=/.exec(text)?.[0] ?? "";
  const match = DECIMAL.exec(text.slice(relation.length));
  if (!match) return undefined;
  const [value, decimals] = [Number(match[0]), (match[1] ?? "").length - Number(match[2] ?? 0)];
  if (relation) return { holds: (x) => (relation === "<=" ? x <= value : x >= value), decimals };
  // A tie may have been rounded either way.
  return { holds: (x) => Math.abs(x - value) <= 0.500001 * 10 ** -decimals, decimals };
}

/** @type {(printed: Printed) => Figure[] | undefined} Nothing, unless it consists of numbers. */
function figuresOf(printed) {
  if (typeof printed === "boolean") return undefined;
  if (typeof printed !== "string") return [printed].flat().map(exactly);
  const figures = printed.replace(/= +/g, "=").trim().split(/\s+/).map(figureOf);
  return figures.every((figure) => figure !== undefined) ? figures : undefined;
}

/** @type {(value: Value) => string} */
function wordFor(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "string" ? value : "none";
}

/** @type {(value: Value) => value is Interval} */
const isInterval = (value) => typeof value === "object" && value !== null && "upper" in value;

/** @type {(value: Value) => value is number | number[]} */
const isNumeric = (value) => typeof value === "number" || Array.isArray(value);

/**
 * Whether our value, or both of our bounds, round to the printed digits.
 * @param {Printed} printed
 * @param {Value} ours
 */
export function agrees(printed, ours) {
  const figures = figuresOf(printed);
  if (!figures) return !isNumeric(ours) && !isInterval(ours) && wordFor(ours) === wordFor(printed);
  if (isInterval(ours)) return figures.length === 1 && [ours.lower, ours.upper].every(figures[0].holds);
  const values = isNumeric(ours) ? [ours].flat() : [];
  return values.length === figures.length && values.every((x, k) => figures[k].holds(x));
}

/** @type {(printed: Printed) => string} */
export function showPrinted(printed) {
  if (!isNumeric(printed)) return wordFor(printed);
  return [printed]
    .flat()
    .map((x) => Number(x.toFixed(6)))
    .join(" ");
}

/**
 * Our value with two more digits than were printed. Bounds are rounded outwards, unless they share all those digits.
 * @param {Value} ours
 * @param {Printed} printed
 */
export function showOurs(ours, printed) {
  const figures = figuresOf(printed) ?? [];
  const decimalsAt = (/** @type {number} */ k) => Math.min(Math.max((figures[k]?.decimals ?? 2) + 2, 0), 20);
  if (isInterval(ours)) {
    const [decimals, scale] = [decimalsAt(0), 10 ** decimalsAt(0)];
    if (ours.lower.toFixed(decimals) === ours.upper.toFixed(decimals)) return ours.upper.toFixed(decimals);
    const ends = [Math.floor(ours.lower * scale), Math.ceil(ours.upper * scale)];
    return ends.map((end) => (end / scale).toFixed(decimals)).join(" to ");
  }
  if (!isNumeric(ours)) return wordFor(ours);
  const show = (/** @type {number} */ x, /** @type {number} */ k) => {
    const text = x.toFixed(decimalsAt(k));
    return Number.isInteger(x) || Number(text) === 0 || typeof printed !== "string" ? `${Number(text)}` : text;
  };
  return [ours].flat().map(show).join(" ");
}
