import { invalid } from "../errors.js";

/** Deeper than any argument of the library. */
const MAX_DEPTH = 16;

/** Copies what cloning refuses, such as the proxies of a reactive framework, or names the part that is no data. */
function copy(value: unknown, path: string, depth: number): unknown {
  if (typeof value === "function" || typeof value === "symbol")
    throw invalid(`${path} is a ${typeof value}, but only data can be sent to a worker.`);
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return structuredClone(value);
  if (depth > MAX_DEPTH) throw invalid(`${path} is nested too deeply to be sent to a worker.`);
  if (Array.isArray(value)) return value.map((item, k) => copy(item, `${path}[${k}]`, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, `${path}.${key}`, depth + 1)]));
}

/** The arguments as they are now: a call may wait for a thread while its caller goes on to change them. */
export function snapshot(args: unknown[]): unknown[] {
  try {
    return structuredClone(args);
  } catch {
    return copy(args, "arguments", 0) as unknown[];
  }
}
