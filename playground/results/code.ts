// The program that reproduces a result. Whatever the user gave enters it only through JSON.stringify.
import type { Model } from "../problem/model.js";
import { button, element, note } from "../view/dom.js";
import { copy } from "../view/saving.js";
import type { Sheet } from "./sheet.js";

const WIDTH = 100;

/** JavaScript for plain data, on one line where that fits. */
export function literal(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const items = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => {
      const text = literal(item, inner);
      // In brackets, even "__proto__" is an ordinary key.
      return isList ? text : `${/^[a-z]+$/i.test(key) ? key : `[${JSON.stringify(key)}]`}: ${text}`;
    });
  const line = items.join(", ");
  if (line === "") return isList ? "[]" : "{}";
  if (line.length <= WIDTH || (isList && typeof value[0] === "number")) return isList ? `[${line}]` : `{ ${line} }`;
  return `${isList ? "[" : "{"}\n${items.map((item) => `${inner}${item},\n`).join("")}${indent}${isList ? "]" : "}"}`;
}

export interface Program {
  /** From `peakgain`, unless `from` names another entry point. */
  imports: string[];
  from?: string;
  /** Becomes the constant `system`. */
  model?: Model;
  lines: string[];
}

function programText({ imports, from = "peakgain", model, lines }: Program): string {
  const head = [`import { ${imports.toSorted().join(", ")} } from "${from}";`];
  if (!model) return [...head, "", ...lines, ""].join("\n");
  const { system, isLarge, source, options } = model;
  if (!isLarge) return [...head, "", `const system = ${literal(system)};`, ...lines, ""].join("\n");
  return [
    'import { readFileSync } from "node:fs";',
    ...head,
    'import { readSystem } from "peakgain/io";',
    "",
    "// The model is too large to list here, so keep it in this file.",
    `const system = readSystem(readFileSync(${literal(typeof source === "string" ? "model.txt" : source.name)}), ${literal(options)});`,
    ...lines,
    "",
  ].join("\n");
}

export function showCode(sheet: Sheet, program: Program): void {
  const code = element("pre", { className: "scrolls", tabIndex: 0 }, programText(program));
  const said = Object.assign(note("Save it as a .mjs file and run it with Node."), { role: "status" });
  const copier = button("Copy the code", async () => said.replaceChildren(await copy(code)));
  sheet.card("Code", code, element("div", { className: "actions" }, copier, said));
}
