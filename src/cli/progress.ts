import type { JobOptions, Progress } from "../solvers/job.js";
import type { CommonFlags } from "./common.js";
import { interval } from "./text.js";

/** Replaces the line of progress on a terminal. */
function showStatus(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

/** Runs an optimisation within --time-limit, and shows its gap closing. Each report is added to `reports`. */
export function withProgress<T>(
  { timeLimit }: CommonFlags,
  work: (job: JobOptions) => Promise<T>,
  reports: Progress[] = [],
): Promise<T> {
  const onProgress = ({ lower, upper }: Progress): void => {
    reports.push({ lower, upper });
    showStatus(`Optimum so far: ${interval(lower, upper)}`);
  };
  return work({ timeLimit, onProgress }).finally(() => showStatus(""));
}
