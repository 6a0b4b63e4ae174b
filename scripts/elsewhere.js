// What lets separate builds share a script.
import { resolve } from "node:path";

/** @typedef {import("tsdown").Rolldown.Plugin} Plugin */

/** The sources that must exist once, whichever entry points a program imports. */
export const SHARED = ["src/errors.ts", "src/solvers/highs-source.ts"];

/** @type {(source: string, importer: string | undefined, file: string) => boolean} */
export const leadsTo = (source, importer, file) =>
  importer !== undefined && resolve(importer, "..", source.replace(/\.js$/, ".ts")) === resolve(file);

/**
 * Turns the imports of some source files into imports of a script that another build makes. Type declarations keep theirs.
 * @param {string[]} files
 * @param {string} script
 * @returns {Plugin}
 */
export function elsewhere(files, script) {
  return {
    name: `leave-to-${script}`,
    resolveId: (source, importer) =>
      !importer?.endsWith(".d.ts") && files.some((file) => leadsTo(source, importer, file))
        ? { id: `./${script}`, external: true }
        : null,
  };
}
