// Ties the form to the results.
import { showError } from "./forms/errors.js";
import { showLimits } from "./forms/limits-form.js";
import { listenToModel, showSource } from "./forms/model-form.js";
import { fitSettings, showSettings } from "./forms/settings-form.js";
import { share, withdrawLink } from "./forms/sharing.js";
import { EXAMPLES, problemFrom } from "./problem/examples.js";
import { guessRows, hasRows } from "./problem/limits.js";
import { fromFragment } from "./problem/link.js";
import type { Model } from "./problem/model.js";
import { type Problem, type Source, usesLimits } from "./problem/problem.js";
import { READING } from "./problem/settings.js";
import { cancel, clearResults, solve } from "./results/solve.js";
import { configureThreads } from "./threads/client.js";
import { byId } from "./view/dom.js";

/** Milliseconds without typing, after which the work starts. */
const PAUSE = 300;

const examples = byId<HTMLSelectElement>("example");
let problem = problemFrom({});
let waiting: ReturnType<typeof setTimeout> | undefined;
/** Counts the changes, so that a file or link that is slow to open cannot undo a later one. */
let version = 0;

function fitForm(model: Model): void {
  fitSettings(model);
  if (!usesLimits(problem) || hasRows(problem.limits)) return;
  problem.limits = guessRows(model);
  showLimits(problem.limits, edited);
}

function run(isExplicit: boolean): void {
  clearTimeout(waiting);
  void solve(problem, { isExplicit, onModel: fitForm });
}

/** No result stays beside an input that has changed. */
function invalidate(): number {
  clearTimeout(waiting);
  clearResults();
  examples.value = "";
  return ++version;
}

function edited(): void {
  invalidate();
  withdrawLink();
  waiting = setTimeout(() => run(false), PAUSE);
}

function show(next: Problem): void {
  problem = next;
  showSource(problem.source);
  showSettings(problem, edited);
  showLimits(problem.limits, edited);
}

function openExample(index: number): void {
  invalidate();
  withdrawLink();
  examples.value = `${index}`;
  show(problemFrom(EXAMPLES[index]));
  run(true);
}

/** Until it has arrived, and if it never does, the form holds no model. */
async function open(arriving: Promise<Problem>, place: "link" | "model"): Promise<void> {
  const mine = invalidate();
  byId("shared").replaceChildren();
  show({ ...problem, source: "" });
  try {
    const next = await arriving;
    if (mine !== version) return;
    show(next);
    run(place === "link");
  } catch (error) {
    if (mine === version) showError(place, error);
  }
}

/** What was said about how to read the last model does not carry over to this one. */
function openModel(arriving: Promise<Source>): void {
  withdrawLink();
  for (const key of READING) delete problem.settings[key];
  const task = problem.task === "supply" ? "analysis" : problem.task;
  void open(
    arriving.then((source) => ({ ...problem, task, source })),
    "model",
  );
}

function openAddress(): void {
  if (location.hash) void open(fromFragment(location.hash), "link");
  else openExample(0);
}

function start(): void {
  configureThreads();
  examples.append(Object.assign(new Option("Your own problem", ""), { disabled: true }));
  examples.append(...EXAMPLES.map(({ title }, k) => new Option(title, `${k}`)));
  examples.onchange = () => openExample(Number(examples.value));
  listenToModel({
    onText(source) {
      problem.source = source;
      edited();
    },
    onReplace: openModel,
  });
  byId("guess").onclick = () => {
    problem.limits = {};
    showLimits(problem.limits, edited);
    edited();
  };
  byId("problem").onsubmit = (event) => {
    event.preventDefault();
    run(true);
  };
  byId("skip").onclick = () => {
    byId("outcome").scrollIntoView();
    byId("start").focus();
  };
  byId("cancel").onclick = cancel;
  byId("share").onclick = () => share(problem);
  addEventListener("hashchange", openAddress);
  openAddress();
}

start();
