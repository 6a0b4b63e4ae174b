import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// These look at the engine's memory or at how HiGHS is loaded, and so need a process of their own. The first is also the
// longest, and starts early here, as does the playground, whose tests run one after another.
const ISOLATED = ["package", "engine/kernels", "methods/lifting", "synthesis/l1", "playground/browser"].map(
  (name) => `test/${name}.test.ts`,
);

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // By default one core stays free, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
    projects: [
      { extends: true, test: { name: "isolated", include: ISOLATED } },
      { extends: true, test: { name: "shared", include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false } },
    ],
  },
});
