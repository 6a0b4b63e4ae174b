// `npm run papers`: recomputes the published tables and prints our value beside each printed one. See docs/papers.md.
import { basename } from "node:path";
import { isExpected, layOut, load, NAMES, recompute } from "./table.js";

const USAGE = `Usage: npm run papers -- [--list] [NAME...]

Recomputes the published tables, by the scripts in reproduce/tables. A NAME is that of a script, or its beginning, such
as "hurak". Without one, all are run. --list names them and computes nothing.`;

/** @type {(message: string) => never} */
function refuse(message) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

/** @type {(argument: string) => string[]} */
function selectedBy(argument) {
  const wanted = basename(argument, ".js").toLowerCase();
  const names = NAMES.includes(wanted) ? [wanted] : NAMES.filter((name) => name.startsWith(wanted));
  if (names.length > 0) return names;
  const similar = NAMES.filter((name) => name.includes(wanted.split("-")[0]));
  return refuse(`No table is named "${argument}".${similar.length > 0 ? ` Similar: ${similar.join(", ")}.` : ""}`);
}

/** @param {string[]} names */
async function list(names) {
  for (const name of names) {
    const { source } = await load(name).catch((error) => ({ source: `FAILED: ${error}` }));
    console.log(`${name}\n  ${source}`);
  }
}

/** @param {string[]} names */
async function run(names) {
  const tables = [];
  for (const name of names) {
    const table = await recompute(name);
    console.log(`${layOut(table)}\n`);
    tables.push(table);
  }
  const verdicts = tables.flatMap(({ lines }) => lines.map(({ verdict }) => verdict));
  const [same, listed] = ["agrees", "differs"].map((wanted) => verdicts.filter((own) => own === wanted).length);
  console.log(
    `Of ${verdicts.length} lines, ${same} agree to the printed digits and ${listed} differ as docs/papers.md says.`,
  );
  const unexpected = tables.filter((table) => !isExpected(table)).map(({ name }) => name);
  if (unexpected.length > 0) {
    console.error(`Not as expected: ${unexpected.join(", ")}. That is normal where the data were edited.`);
    process.exitCode = 1;
  }
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

const given = process.argv.slice(2);
const [flags, wanted] = [true, false].map((isFlag) => given.filter((word) => word.startsWith("-") === isFlag));
const unknown = flags.find((flag) => !["--list", "--help", "-h"].includes(flag));
if (unknown) refuse(`There is no option ${unknown}.`);
const names = wanted.length > 0 ? [...new Set(wanted.flatMap(selectedBy))] : NAMES;
if (flags.some((flag) => flag !== "--list")) console.log(USAGE);
else await (flags.length > 0 ? list(names) : run(names));
