import { isRecord } from "../../options.js";
import { FORMAT, VERSION } from "../stored-format.js";

function isFlat(value: unknown): boolean {
  return typeof value !== "object" || value === null || Object.values(value).every((x) => typeof x !== "object");
}

function layout(value: unknown, indent: string): string {
  if (isFlat(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  if (!isRecord(value))
    return `[\n${(value as unknown[]).map((x) => inner + layout(x, inner)).join(",\n")}\n${indent}]`;
  const fields = Object.entries(value).filter(([, x]) => x !== undefined);
  return `{\n${fields.map(([key, x]) => `${inner}${JSON.stringify(key)}: ${layout(x, inner)}`).join(",\n")}\n${indent}}`;
}

/** Plain data under our format's mark and version: a row of a matrix to a line, and numbers that read back exactly. */
export function writeJson(fields: object): string {
  return `${layout({ format: FORMAT, version: VERSION, ...fields }, "")}\n`;
}
