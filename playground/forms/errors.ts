// Shows each error beside the part of the form that it is about.
import { PeakgainError } from "peakgain/worker";
import type { Task } from "../problem/problem.js";
import { byId, messageOf } from "../view/dom.js";

const PLACES = ["link", "model", "settings", "limits"] as const;

type Place = (typeof PLACES)[number];

const OF_THE_MODEL = ["unstable", "not-stabilizable", "not-detectable"];

/** For an error that came after the model was read. */
export function placeOf(error: unknown, task: Task): Place {
  const code = error instanceof PeakgainError ? error.code : "";
  if (task === "analysis" ? code !== "invalid-input" : task === "design" && OF_THE_MODEL.includes(code)) return "model";
  return /\blimits\.[a-z]/.test(messageOf(error)) ? "limits" : "settings";
}

export function showError(place: Place, error: unknown): HTMLElement {
  const [box, message] = [byId(`${place}-error`), messageOf(error)];
  box.textContent = message;
  if (place === "model") byId("text").ariaInvalid = "true";
  if (/--(dt|name|nmeas|ncon|decimal)\b/.test(message)) byId<HTMLDetailsElement>("reading").open = true;
  return box;
}

export function clearErrors(): void {
  for (const place of PLACES) byId(`${place}-error`).textContent = "";
  byId("text").ariaInvalid = null;
}
