// Runs the code of the documentation, in which a line `expression; // => value` is an assertion.
import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { ROOT } from "./models.js";

const AsyncFunction = (async () => {}).constructor;

export const filesIn = (folder, ending) =>
  readdirSync(ROOT + folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => `${folder}/${file}`);

export const matchesIn = (file, pattern) =>
  [...readFileSync(ROOT + file, "utf8").matchAll(pattern)].map(([, code]) => code);

/** `scope` holds the names that the code may use. Its imports of the package come from `scope.ENTRIES`. */
export async function runDocumented(code, scope) {
  const body = code
    .replace(/^import (\{[^}]*\}) from "(peakgain[^"]*)";$/gm, 'const $1 = ENTRIES["$2"];')
    .replace(/^import (\{[^}]*\}) from "(node:[^"]*)";$/gm, 'const $1 = process.getBuiltinModule("$2");')
    .replace(/^console\.log(\(.+\); \/\/ => )/gm, "$1")
    .replace(/^(\s*)(.+); \/\/ => (.+)$/gm, "$1expect($2).toEqual($3);");
  const names = { ...scope, expect };
  expect(body).toContain("expect(");
  await new AsyncFunction(...Object.keys(names), `{${body}\n}`)(...Object.values(names));
}
