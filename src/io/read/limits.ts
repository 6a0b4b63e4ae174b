// What one file may cost. docs/reference/file-formats.md states these limits.
import { PeakgainError } from "../../errors.js";

const MEBIBYTE = 2 ** 20;
export const MAX_FILE_BYTES: number = 64 * MEBIBYTE;
const MAX_NESTING = 32;

const ALLOWANCES = {
  bytes: { limit: 256 * MEBIBYTE, excess: "unpacks to more than 256 MiB" },
  items: { limit: 100_000, excess: "has more than 100000 variables, fields, cells and statements" },
  rows: { limit: 2_000_000, excess: "has more than 2 million lines, rows or lists" },
  numbers: { limit: 25_000_000, excess: "takes more than 25 million numbers to read" },
};

function tooLarge(excess: string): PeakgainError {
  return new PeakgainError("too-large", `The file ${excess}, which is the limit.`);
}

export function requireFileSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw tooLarge(`is larger than ${MAX_FILE_BYTES / MEBIBYTE} MiB`);
}

export function requireRows(count: number): void {
  if (count > ALLOWANCES.rows.limit) throw tooLarge(ALLOWANCES.rows.excess);
}

export function requireNesting(depth: number): void {
  if (depth > MAX_NESTING) throw tooLarge(`is nested more than ${MAX_NESTING} levels deep`);
}

/** Is charged before each allocation, so that a few bytes cannot ask for much memory or time. */
export class Budget {
  private readonly spent = { bytes: 0, items: 0, rows: 0, numbers: 0 };

  spend(kind: keyof typeof ALLOWANCES, count: number): void {
    this.spent[kind] += count;
    if (!(this.spent[kind] <= ALLOWANCES[kind].limit)) throw tooLarge(ALLOWANCES[kind].excess);
  }
}
