// Runs the script of one table, and lays out what it found.
import { readdirSync } from "node:fs";
import { agrees, showOurs, showPrinted } from "./compare.js";

/**
 * What a script in tables/ exports.
 * @typedef {object} Script
 * @property {string} source The authors, the title and the table.
 * @property {Record<string, string>} [reasons] Why lines differ. docs/papers.md lists each.
 * @property {boolean} [slow] Leaves it out of the tests.
 * @property {(compare: import("./compare.js").Compare) => void | Promise<void>} default
 */
/**
 * @typedef {object} Line
 * @property {string} quantity
 * @property {import("./compare.js").Printed} printed
 * @property {import("./compare.js").Value} ours
 * @property {string} [reason]
 * @property {"agrees" | "differs" | "unexplained" | "vanished"} verdict
 */
/** @typedef {{ name: string, source: string, lines: Line[], error?: string }} Table */

const FOLDER = new URL("tables/", import.meta.url);
const VERDICTS = { agrees: "agrees", differs: "differs", unexplained: "UNEXPLAINED", vanished: "NO LONGER DIFFERS" };

export const NAMES = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".js"))
  .map((file) => file.slice(0, -3))
  .sort(new Intl.Collator("en", { numeric: true }).compare);

/** @type {(name: string) => Promise<Script>} */
export const load = (name) => import(new URL(`${name}.js`, FOLDER).href);

/**
 * If the script fails, as it may with edited data, the lines up to there are kept.
 * @param {string} name
 * @returns {Promise<Table>}
 */
export async function recompute(name) {
  /** @type {Table} */
  const table = { name, source: "", lines: [] };
  try {
    const script = await load(name);
    table.source = script.source;
    await script.default((quantity, printed, ours, reason) => {
      const same = agrees(printed, ours);
      const verdict = reason ? (same ? "vanished" : "differs") : same ? "agrees" : "unexplained";
      table.lines.push({ quantity, printed, ours, reason, verdict });
    });
  } catch (error) {
    table.error = String(error);
  }
  return table;
}

/** @type {(table: Table) => boolean} Whether every line is as its script expects. */
export const isExpected = ({ lines, error }) =>
  error === undefined && lines.every(({ verdict }) => verdict === "agrees" || verdict === "differs");

/** @type {(table: Table) => string} */
export function layOut({ name, source, lines, error }) {
  const reasons = [...new Set(lines.flatMap(({ reason }) => reason || []))];
  const rows = [
    ["", "printed", "ours", ""],
    ...lines.map(({ quantity, printed, ours, reason, verdict }) => [
      quantity,
      showPrinted(printed),
      showOurs(ours, printed),
      VERDICTS[verdict] + (reason ? ` [${reasons.indexOf(reason) + 1}]` : ""),
    ]),
  ];
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  const body = [
    ...(lines.length > 0 ? rows.map((row) => row.map((cell, j) => cell.padEnd(widths[j])).join("   ")) : []),
    ...reasons.map((reason, k) => `[${k + 1}] ${reason}`),
    ...(error === undefined ? [] : [`FAILED: ${error}`]),
  ];
  return [name, source, ...body.map((text) => `  ${text}`.trimEnd())].filter(Boolean).join("\n");
}
