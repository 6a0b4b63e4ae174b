import type { ExplicitStateSpace } from "../../model/types.js";
import { FORMAT, VERSION } from "../stored-format.js";

/** One row to a line, with numbers that read back exactly. */
export function writeJson({ A, B, C, D, dt }: ExplicitStateSpace): string {
  const matrix = (rows: number[][]): string =>
    rows.length ? `[\n${rows.map((row) => `    ${JSON.stringify(row)}`).join(",\n")}\n  ]` : "[]";
  const fields = {
    format: `"${FORMAT}"`,
    version: VERSION,
    dt,
    A: matrix(A),
    B: matrix(B),
    C: matrix(C),
    D: matrix(D),
  };
  return `{\n${Object.entries(fields)
    .map(([key, text]) => `  "${key}": ${text}`)
    .join(",\n")}\n}\n`;
}
