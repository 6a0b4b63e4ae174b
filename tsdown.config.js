import { defineConfig } from "tsdown";

export default defineConfig({
  entry: {
    index: "src/index.ts",
    io: "src/io/index.ts",
    methods: "src/methods/index.ts",
    "supply-chain": "src/supply-chain/index.ts",
    worker: "src/worker/index.ts",
    thread: "src/worker/thread.ts",
    cli: "src/cli/main.ts",
  },
  format: "esm",
  platform: "neutral",
  target: "es2022",
  dts: true,
  deps: { neverBundle: [/^node:/] },
});
