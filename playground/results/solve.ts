// Reads a problem's model, does its task, and says how that went.
import { clearErrors, placeOf, showError } from "../forms/errors.js";
import { describeModel, type Model, readModel } from "../problem/model.js";
import { goalOf, type Problem } from "../problem/problem.js";
import { byId } from "../view/dom.js";
import { analyse } from "./analysis.js";
import { designLeastGain } from "./design/least-gain.js";
import { designStateFeedback } from "./design/state-feedback.js";
import { designWithinLimits } from "./design/within-limits.js";
import { Sheet } from "./sheet.js";
import { planOrders } from "./supply-chain.js";

export interface Request {
  /** Whether the user asked for it, rather than edited the problem. Only then does a design start. */
  isExplicit: boolean;
  onModel(model: Model): void;
}

let current: Sheet | undefined;

function showStatus(text: string, isBusy = false): void {
  const cancel = byId<HTMLButtonElement>("cancel");
  if (!isBusy && document.activeElement === cancel) byId("start").focus();
  cancel.disabled = !isBusy;
  byId("status").textContent = text;
  byId("results").ariaBusy = `${isBusy}`;
}

export function cancel(): void {
  current?.cancel();
}

/** Stops the work, and takes away everything that was said about the problem. */
export function clearResults(status = ""): void {
  cancel();
  current = undefined;
  for (const id of ["results", "shape"]) byId(id).replaceChildren();
  clearErrors();
  showStatus(status);
}

function design(sheet: Sheet, model: Model, problem: Problem): Promise<void> {
  const goal = goalOf(problem);
  if (goal === "limits") return designWithinLimits(sheet, model, problem);
  return (goal === "gain" ? designLeastGain : designStateFeedback)(sheet, model, problem.settings);
}

export async function solve(problem: Problem, { isExplicit, onModel }: Request): Promise<void> {
  const { task, source, settings } = problem;
  clearResults("Pick an example, paste a model or drop a file.");
  if (task !== "supply" && typeof source === "string" && source.trim() === "") return;
  const sheet = new Sheet();
  current = sheet;
  byId("results").append(sheet.root);
  showStatus("Working…", true);

  let isReading = task !== "supply";
  async function work(): Promise<string> {
    if (task === "supply") await planOrders(sheet, settings);
    else {
      const model = await readModel(problem, sheet.signal);
      sheet.signal.throwIfAborted();
      isReading = false;
      byId("shape").textContent = describeModel(model);
      onModel(model);
      if (task === "design" && !isExplicit) return "Press Design when the problem is ready.";
      await (task === "design" ? design(sheet, model, problem) : analyse(sheet, model, settings));
    }
    return sheet.hasFailures ? "Done in part. What is missing says why." : "Done.";
  }

  const status = await work().catch((error: unknown) => {
    if (sheet.signal.aborted) return "";
    const box = showError(isReading ? "model" : placeOf(error, task), error);
    if (isExplicit) box.scrollIntoView({ block: "nearest" });
    return "No result. The message beside the input says why.";
  });
  if (current === sheet) showStatus(sheet.signal.aborted ? "Cancelled." : status);
}
