import { defineConfig } from "tsdown";
import { browserBuilds } from "./scripts/browser-build.js";

const OTHERS = {
  io: "src/io/index.ts",
  methods: "src/methods/index.ts",
  "supply-chain": "src/supply-chain/index.ts",
  worker: "src/worker/index.ts",
  thread: "src/worker/thread.ts",
};

export default defineConfig([
  {
    entry: { index: "src/index.ts", ...OTHERS, cli: "src/cli/main.ts" },
    format: "esm",
    platform: "neutral",
    target: "es2022",
    dts: true,
    deps: { neverBundle: [/^node:/] },
    checks: { pluginTimings: false },
  },
  ...browserBuilds(OTHERS),
]);
