import { PeakgainError } from "../errors.js";
import { isRecord } from "../options.js";

type Designs = typeof import("./designs.js");

/** A copy of the data in an argument. Signals and functions stay themselves. */
function kept(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    const isPlain = isRecord(value) && Object.getPrototypeOf(value) === Object.prototype;
    return isPlain ? Object.fromEntries(Object.entries(value).map(([key, field]) => [key, kept(field)])) : value;
  }
}

/** An optimisation whose code is fetched when it is first called. */
export function later<Name extends keyof Designs>(name: Name): Designs[Name] {
  const call = async (...given: unknown[]): Promise<unknown> => {
    // The caller may change its plant during the fetch.
    const args = given.map(kept);
    const designs = await import("./designs.js").catch((cause: unknown) => {
      throw new PeakgainError("solver-failed", `The code of ${name} could not be loaded: ${cause}`, { cause });
    });
    return (designs[name] as (...args: unknown[]) => unknown)(...args);
  };
  return call as Designs[Name];
}
