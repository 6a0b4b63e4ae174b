import { csvFormatValue } from "d3-dsv";

/** An input sequence with a header, a row for each time and a column for each channel, after one for `times`. */
export function writeInputCsv(input: number[][], times?: number[], names?: readonly string[]): string {
  const header = [...(times ? ["time"] : []), ...input[0].map((_, j) => csvFormatValue(names?.[j] ?? `input${j}`))];
  const rows = input.map((row, k) => (times ? [times[k], ...row] : row).join(","));
  return `${header.join(",")}\n${rows.join("\n")}\n`;
}
