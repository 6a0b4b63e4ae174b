// What the user is told about a search that failed, or that ended in a way worth knowing.
import { PeakgainError, plural } from "../../errors.js";
import type { Job } from "../../solvers/job.js";
import type { Candidate } from "./descent.js";
import { MARGIN, type Problem } from "./measure.js";
import type { Task } from "./setting.js";
import { RUNAWAY } from "./structure.js";

const figure = (x: number): string => String(Number(x.toPrecision(6)));

export function noFeasiblePoint(
  task: Task,
  problem: Problem,
  best: Candidate | undefined,
  count: number,
  job: Job,
): PeakgainError {
  const misses = problem.terms.flatMap(({ bound }, k) => {
    const norm = best?.point.norms[k] ?? 0;
    return norm > bound * (1 - MARGIN / 2) ? [`terms[${k}] at ${figure(norm)} for a bound of ${bound}`] : [];
  });
  const [decay, wanted] = [best?.point.decay ?? -Infinity, problem.minDecay].map((rate) => rate / (task.plant.dt || 1));
  if (decay < wanted) misses.push(`a decay rate of ${figure(decay)} for a minDecay of ${figure(wanted)}`);
  const nearest =
    decay <= 0
      ? `None stabilises the loop${task.shift ? " both with and without the sector's centre" : ""}.`
      : misses.length > 0
        ? `The nearest has ${misses.join(", and ")}.`
        : "The loops that were found are too lightly damped or ill-conditioned to be verified.";
  const cure = job.expired
    ? "Raise timeLimit."
    : "There may still be one: try more starts, wider ranges or a richer structure.";
  return new PeakgainError(
    "inconclusive",
    `No feasible point was found from ${plural(count, "start")}. ${nearest} ${cure}`,
  );
}

export function notesOn(task: Task, { family, minDecay }: Problem, { point, settled }: Candidate, job: Job): string[] {
  const isOpen = (j: number, side: 0 | 1): boolean => !Number.isFinite(task.ranges?.[j][side]);
  const isFar = (x: number, j: number): boolean =>
    Math.abs(x) * Math.sqrt(RUNAWAY) > family.upper[j] && isOpen(j, x > 0 ? 1 : 0);
  const far = family.names.filter((name, j) => name !== "tf" && isFar(point.x[j], j));
  const filter = family.names.indexOf("tf");
  const isUnfiltered =
    filter >= 0 && task.plant.dt === 0 && isOpen(filter, 0) && point.x[filter] < 1.01 * family.lower[filter];
  const isLag = filter >= 0 && isOpen(filter, 1) && point.x[filter] > 0.99 * family.upper[filter];
  return [
    ...(settled
      ? []
      : [
          job.expired
            ? "The time limit was reached."
            : "The cost was still falling slowly. Tune again from these parameters.",
        ]),
    ...(far.length > 0
      ? [`The optimum may be at infinity, as ${far.join(", ")} grew very large. Weigh the control, or give ranges.`]
      : []),
    ...(isUnfiltered ? ["The filter's tf is at its default least value. Weigh the control, or give it a range."] : []),
    ...(isLag
      ? ["The filter's tf is at its default largest value, where kd acts as a lag and not as a derivative."]
      : []),
    ...(point.decay < 1.001 * minDecay
      ? ["The slowest mode is held at minDecay. A higher one settles faster, and costs more."]
      : []),
  ];
}
