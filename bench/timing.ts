import { cpus } from "node:os";
import Benchmark from "benchmark";

// A shared machine runs at half speed for seconds on end, so every figure, here and in the peers, is the fastest sample.
const SETTINGS = { maxTime: 2, minTime: 0.01, minSamples: 5 };

/** The time of one call, in seconds. */
export function time(work: () => unknown): number {
  const benchmark = new Benchmark(work, SETTINGS).run();
  if (benchmark.error) throw benchmark.error;
  return Math.min(...benchmark.stats.sample);
}

/** The same for a promise. benchmark.js would wait on a timer between calls, which is longer than a small design. */
export async function timeAsync(work: () => Promise<unknown>): Promise<number> {
  const samples: number[] = [];
  for (const end = performance.now() + 1000 * SETTINGS.maxTime; samples.length < 5 || performance.now() < end; ) {
    const start = performance.now();
    await work();
    samples.push((performance.now() - start) / 1000);
  }
  return Math.min(...samples);
}

export function duration(seconds: number): string {
  const [value, unit] = seconds < 1e-3 ? [1e6 * seconds, "µs"] : seconds < 1 ? [1e3 * seconds, "ms"] : [seconds, "s"];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

export function ratio(value: number): string {
  return `${Number(value.toPrecision(value < 10 ? 2 : 3))}x`;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(title: string, ...columns: string[]): void {
  console.log(`\n${title}\n`);
  printRow(...columns);
  console.log(`|${"---|".repeat(columns.length)}`);
}

export function printMachine(): void {
  console.log(`Node ${process.version} on ${cpus()[0].model}, one thread.`);
}

/** A timing means nothing unless both sides computed the same thing. */
export function requireAgreement(what: string, ours: number, theirs: number, tolerance: number): void {
  if (!(Math.abs(ours - theirs) <= tolerance * Math.abs(ours)))
    throw new Error(`${what}: ${ours} and ${theirs} disagree.`);
}
