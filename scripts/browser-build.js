// The build for a plain <script type="module">: minified, with every dependency inside, in dist/browser.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { deflateRawSync } from "node:zlib";
import { deflateAsync } from "@gfx/zopfli";
import { elsewhere, leadsTo, SHARED } from "./elsewhere.js";

/** @typedef {import("tsdown").Rolldown.Plugin} Plugin */

/**
 * Embeds the kernels deflated.
 * @returns {Plugin}
 */
function deflatedKernels() {
  const inflate = resolve("src/browser/inflate.ts");
  return {
    name: "deflated-kernels",
    resolveId: (source, importer = "") =>
      resolve(importer) !== inflate && leadsTo(source, importer, "src/engine/decode.ts") ? inflate : null,
    async load(id) {
      if (!id.endsWith("wasm.generated.ts")) return null;
      // The second is shaken out unless a synchronous function uses it, so it is not worth the slow compressor.
      const measure = Buffer.from(await deflateAsync(readFileSync("build/measure.wasm"), { numiterations: 5 }));
      const design = deflateRawSync(readFileSync("build/design.wasm"));
      return `export const MEASURE_WASM = "${measure.toString("base64")}", DESIGN_WASM = "${design.toString("base64")}";`;
    },
  };
}

/**
 * Adds the file of HiGHS, and the licence of each package that the scripts hold.
 * @returns {Plugin}
 */
function companions() {
  return {
    name: "companions",
    generateBundle() {
      const paths = [...this.getModuleIds()].map((id) => id.replaceAll("\\", "/"));
      const packages = new Set(paths.flatMap((id) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id)?.[1] ?? []));
      const notices = [...packages].sort().map((name) => {
        // The loader comes without a file, under the licence of its project.
        const folder = join("node_modules", name === "@assemblyscript/loader" ? "assemblyscript" : name);
        const files = readdirSync(folder).filter((entry) => /^(licen[cs]e|notice)/i.test(entry));
        if (files.length === 0) this.error(`${name} has no licence file.`);
        return [`== ${name} ==\n`, ...files.map((file) => readFileSync(join(folder, file), "utf8"))].join("\n");
      });
      this.emitFile({ type: "asset", fileName: "LICENSES.txt", source: notices.join("\n") });
      this.emitFile({
        type: "asset",
        fileName: "highs.wasm",
        source: readFileSync("node_modules/highs/build/highs.wasm"),
      });
    },
  };
}

/**
 * Three builds, because chunks are cut along whole source files, and the main script has room only for what the
 * synchronous functions use.
 * @param {Record<string, string>} others the entry points beside the main one
 * @returns {import("tsdown").UserConfig[]}
 */
export function browserBuilds(others) {
  /** @type {import("tsdown").UserConfig} */
  const common = {
    outDir: "dist/browser",
    platform: "browser",
    target: "es2022",
    minify: true,
    dts: false,
    checks: { pluginTimings: false },
    deps: { neverBundle: [/^node:/], alwaysBundle: [/^(?!node:)/], onlyBundle: false },
    treeshake: { moduleSideEffects: false },
    outputOptions: { comments: false },
  };
  const shared = elsewhere(SHARED, "shared.js");
  return [
    { ...common, entry: { shared: "src/browser/shared.ts" } },
    {
      ...common,
      entry: { index: "src/browser/index.ts" },
      plugins: [shared, elsewhere(["src/browser/designs.ts"], "designs.js"), deflatedKernels()],
    },
    { ...common, entry: { designs: "src/browser/designs.ts", ...others }, plugins: [shared, companions()] },
  ];
}
