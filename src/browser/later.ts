import { PeakgainError } from "../errors.js";
import { snapshot } from "../snapshot.js";

type Designs = typeof import("./designs.js");

/** An optimisation whose code is fetched when it is first called. */
export function later<Name extends keyof Designs>(name: Name): Designs[Name] {
  const call = async (...given: unknown[]): Promise<unknown> => {
    // The caller may change its plant during the fetch.
    const args = snapshot(given);
    const designs = await import("./designs.js").catch((cause: unknown) => {
      throw new PeakgainError("solver-failed", `The code of ${name} could not be loaded: ${cause}`, { cause });
    });
    return (designs[name] as (...args: unknown[]) => unknown)(...args);
  };
  return call as Designs[Name];
}
