// Copies of arguments, for calls that start later than they are made: by then the caller may have changed them.
import { invalid } from "./errors.js";

/** Deeper than any argument of the library. */
const MAX_DEPTH = 16;

/** Every field that reading the object can give. Cloning would drop getters and inherited ones, and so change a system. */
function fieldsOf(value: object): string[] {
  const names = new Set(Object.getOwnPropertyNames(value));
  // The root of the chain is Object.prototype, of whichever realm.
  for (let base = Object.getPrototypeOf(value); base && Object.getPrototypeOf(base); base = Object.getPrototypeOf(base))
    for (const [name, field] of Object.entries(Object.getOwnPropertyDescriptors(base)))
      if (typeof field.value !== "function") names.add(name);
  // The library reads no field with a leading underscore, which is where frameworks keep their own state.
  return [...names].filter((name) => !name.startsWith("_"));
}

/**
 * The arguments as plain data, read as the library would read them, also through the proxies of a reactive framework.
 * `other` gives what stands for a function, a symbol or a signal. Objects that are in `copies` are not copied again.
 */
export function snapshot(
  args: readonly unknown[],
  other: (value: unknown, path: string) => unknown = (value) => value,
  copies: Map<unknown, unknown> = new Map(),
): unknown[] {
  function copy(value: unknown, path: string, depth: number): unknown {
    if (typeof value === "function" || typeof value === "symbol" || value instanceof AbortSignal)
      return other(value, path);
    if (typeof value !== "object" || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    if (depth > MAX_DEPTH) throw invalid(`${path} is nested too deeply to be copied.`);
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer)
      return copies.set(value, structuredClone(value)).get(value);
    if (Array.isArray(value)) {
      const list: unknown[] = [];
      copies.set(value, list);
      for (const item of value)
        list.push(typeof item === "number" ? item : copy(item, `${path}[${list.length}]`, depth + 1));
      return list;
    }
    const record = {};
    copies.set(value, record);
    for (const name of fieldsOf(value)) {
      const field = copy(Reflect.get(value, name), `${path}.${name}`, depth + 1);
      Object.defineProperty(record, name, { value: field, enumerable: true, writable: true, configurable: true });
    }
    return record;
  }

  try {
    return copy(args, "arguments", 0) as unknown[];
  } catch (error) {
    // Some of the copies are unfinished.
    copies.clear();
    throw error;
  }
}
