// A page opened from file:// may load neither modules nor workers nor WebAssembly from files. So the build is one
// classic script, which holds the thread's script and the solver.
import { fileURLToPath } from "node:url";
import { defineConfig, normalizePath, type Plugin } from "vite";

/** Hides the library's own addresses of its thread and of HiGHS, which would otherwise be bundled a second time. */
const withoutAddresses = (): Plugin => ({
  name: "without-addresses",
  enforce: "pre",
  transform: {
    filter: { code: "import.meta.url" },
    handler: (code) => code.replaceAll("import.meta.url", "location.href"),
  },
});

const classicScript: Plugin = {
  name: "classic-script",
  transformIndexHtml: {
    order: "post",
    handler: (html) => html.replace('type="module"', "defer").replaceAll(" crossorigin", ""),
  },
};

/** The page uses some of the library's inner functions, so it takes all of it from the source, and holds one copy. */
const fromSource = (): Plugin => ({
  name: "from-source",
  enforce: "pre",
  resolveId: {
    filter: { id: /^peakgain(\/|$)/ },
    handler(id) {
      const isThread = id === "peakgain/worker/thread";
      const file = `${id.replace("peakgain", "../src")}${isThread ? "" : "/index"}.ts`;
      return { id: normalizePath(fileURLToPath(new URL(file, import.meta.url))), moduleSideEffects: isThread };
    },
  },
});

export default defineConfig({
  base: "./",
  plugins: [fromSource(), withoutAddresses(), classicScript],
  worker: { plugins: () => [fromSource(), withoutAddresses()] },
  build: {
    outDir: "../build/playground",
    emptyOutDir: true,
    assetsInlineLimit: Infinity,
    chunkSizeWarningLimit: Infinity,
    reportCompressedSize: false,
    cssCodeSplit: false,
    modulePreload: false,
    rolldownOptions: { output: { format: "iife" } },
  },
});
