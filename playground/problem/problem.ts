// Everything that the user has entered. An example, a link and the form each hold one of these.
import type { LimitRows } from "./limits.js";
import type { Setting, Settings } from "./settings.js";

export const TASKS = ["analysis", "design", "supply"] as const;

export type Task = (typeof TASKS)[number];

export interface HeldFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export type Source = string | HeldFile;

export interface Problem {
  task: Task;
  source: Source;
  settings: Settings;
  limits: LimitRows;
}

/** A longer text is held like a file, since laying it out in a text box would stall the page. */
export const MAX_TEXT = 100_000;

export function heldIfLong(text: string): Source {
  return text.length > MAX_TEXT ? { name: "model.txt", bytes: new TextEncoder().encode(text) } : text;
}

export type Goal = "limits" | "gain" | "state";

export function goalOf({ settings: { goal } }: Problem): Goal {
  return goal === "gain" || goal === "state" ? goal : "limits";
}

const IN_USE: Record<Exclude<Task, "design"> | Goal, readonly Setting[]> = {
  analysis: ["horizon", "finite", "output", "wordLength", "inputMin", "inputMax", "structure"],
  limits: ["goal", "sample", "delay", "maxOrder", "integral", "tolerance", "timeLimit"],
  gain: ["goal", "sample", "maxOrder", "tolerance", "timeLimit"],
  state: ["goal", "sample", "stateBox", "tolerance", "timeLimit"],
  supply: [
    "demandDeviation",
    "forecastError",
    "backlogRate",
    "perishRate",
    "forecastDelay",
    "coupled",
    "inventoryLimit",
  ],
};

/** The settings that the problem's task reads, beside those of the model. */
export function settingsInUse(problem: Problem): readonly Setting[] {
  return IN_USE[problem.task === "design" ? goalOf(problem) : problem.task];
}

export function usesLimits(problem: Problem): boolean {
  return problem.task === "design" && goalOf(problem) === "limits";
}
