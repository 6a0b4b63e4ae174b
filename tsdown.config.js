import { defineConfig } from "tsdown";
import { browserBuilds } from "./scripts/browser-build.js";
import { packageBuilds } from "./scripts/package-build.js";

const OTHERS = {
  io: "src/io/index.ts",
  methods: "src/methods/index.ts",
  "supply-chain": "src/supply-chain/index.ts",
  worker: "src/worker/index.ts",
  thread: "src/worker/thread.ts",
};

export default defineConfig([...packageBuilds(OTHERS), ...browserBuilds(OTHERS)]);
