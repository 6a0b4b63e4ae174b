import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // By default one core stays free, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
  },
});
