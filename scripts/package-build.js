// The build for Node and for bundlers, in dist.
import { elsewhere, SHARED } from "./elsewhere.js";

/**
 * Node reads every script that is imported, used or not. So it has a main entry point of its own, node.js, with the
 * synchronous functions in one file, which imports index.js at the first optimisation.
 * @param {Record<string, string>} others the entry points beside the main one
 * @returns {import("tsdown").UserConfig[]}
 */
export function packageBuilds(others) {
  /** @type {import("tsdown").UserConfig} */
  const common = { format: "esm", platform: "neutral", target: "es2022", dts: false, checks: { pluginTimings: false } };
  const lean = { ...common, treeshake: { moduleSideEffects: false } };
  const shared = elsewhere(SHARED, "shared.js");
  return [
    { ...lean, entry: { shared: "src/browser/shared.ts" } },
    {
      ...common,
      entry: { index: "src/index.ts", ...others, cli: "src/cli/main.ts" },
      dts: true,
      deps: { neverBundle: [/^node:/] },
      plugins: [shared],
    },
    {
      ...lean,
      entry: { node: "src/browser/index.ts" },
      minify: { compress: true, mangle: { keepNames: true } },
      deps: { alwaysBundle: ["@assemblyscript/loader"], onlyBundle: false },
      outputOptions: { comments: false, postBanner: "// Holds @assemblyscript/loader: see browser/LICENSES.txt." },
      plugins: [shared, elsewhere(["src/browser/designs.ts"], "index.js")],
    },
  ];
}
