import type { System } from "peakgain";
import { type ReadOptions, readSystem } from "peakgain/io";

/** A model with more numbers than this is large. */
const MAX_NUMBERS = 5000;

function isNumbers(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((item) => typeof item === "number");
}

function count(value: unknown): number {
  if (typeof value !== "object" || value === null) return 1;
  return isNumbers(value) ? value.length : Object.values(value).reduce((sum: number, item) => sum + count(item), 0);
}

function packed(value: unknown): unknown {
  if (!Array.isArray(value) || value.length === 0) return value;
  return isNumbers(value) ? Float64Array.from(value) : value.map(packed);
}

/** The lists of a large system are typed arrays. The library takes those too, and they cross to a thread far faster. */
export function readPacked(source: string | Uint8Array, options: ReadOptions): { system: System; isLarge: boolean } {
  const system = readSystem(source, options);
  if (count(system) <= MAX_NUMBERS) return { system, isLarge: false };
  const fields = Object.entries(system).map(([key, value]) => [key, packed(value)]);
  return { system: Object.fromEntries(fields), isLarge: true };
}
