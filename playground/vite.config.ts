// A page opened from file:// may load neither modules nor workers nor WebAssembly from files. So the build is one
// classic script, which holds the thread's script and the solver.
import { defineConfig, type Plugin } from "vite";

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

export default defineConfig({
  base: "./",
  plugins: [withoutAddresses(), classicScript],
  worker: { plugins: () => [withoutAddresses()] },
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
