// The absolute-sum kernel beside the most that the machine does in multiplications and additions on f64x2.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { ROOT } from "../test/support/models.js";
import { printHeader, printRow, requireAgreement } from "./timing.js";

interface Loops {
  absoluteSums(n: number, samples: number, passes: number): number;
  multiplyAdds(steps: number, factor: number): number;
}

const BINARY = "build/peak.wasm";
const STEPS = 100_000;
const SAMPLES = 256;
const ROUNDS = 2001;

function compiled(): Loops {
  const compiler = "node_modules/assemblyscript/bin/asc.js";
  execFileSync(process.execPath, [compiler, "bench/assembly/peak.ts", "--outFile", BINARY], { cwd: ROOT });
  const fail = (): never => {
    throw new Error("The loop failed.");
  };
  const module = new WebAssembly.Module(readFileSync(ROOT + BINARY));
  return new WebAssembly.Instance(module, { env: { abort: fail }, host: { outOfMemory: fail } })
    .exports as unknown as Loops;
}

export function shareOfPeak(): void {
  const loops = compiled();
  const sizes = [4, 10, 30, 100];
  // Each job returns its flops. Those of the kernel leave out the absolute values and their sums.
  const peak = (): number => {
    requireAgreement("the peak loop", 2 * (66 + 12 * STEPS), loops.multiplyAdds(STEPS, 1), 0);
    return 48 * STEPS;
  };
  const kernel = (n: number) => (): number => {
    const passes = Math.ceil(2400 / n);
    const products = 4 * n * SAMPLES * passes;
    requireAgreement("the absolute sum", products, loops.absoluteSums(n, SAMPLES, passes), 0);
    return 2 * products;
  };
  const jobs = [peak, ...sizes.map(kernel)];
  const rates = jobs.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, job] of jobs.entries()) {
      const start = performance.now();
      rates[k].push(job() / (performance.now() - start) / 1e6);
    }
  }
  const best = rates.map((samples) => Math.max(...samples));
  printHeader("The absolute-sum kernel, beside a loop that only multiplies and adds:", "Loop", "Gflop/s", "Share");
  ["multiply and add", ...sizes.map((n) => `absolute sum, ${n} states`)].forEach((name, k) => {
    printRow(name, best[k].toFixed(1), `${Math.round((100 * best[k]) / best[0])}%`);
  });
}
