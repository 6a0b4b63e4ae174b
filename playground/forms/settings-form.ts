// The choice of task, and the settings that go with it.
import { isFilter, type Model } from "../problem/model.js";
import { type Problem, settingsInUse, type Task, usesLimits } from "../problem/problem.js";
import { READING, SETTINGS, type Setting } from "../problem/settings.js";
import { byId } from "../view/dom.js";
import { field } from "./field.js";

const ALL = Object.keys(SETTINGS) as Setting[];

export function showSettings(problem: Problem, onEdit: () => void): void {
  const edited = (): void => {
    showWhatApplies();
    onEdit();
  };
  const fields = ALL.map((key) =>
    field(SETTINGS[key], problem.settings[key] ?? "", (text) => {
      problem.settings[key] = text;
      edited();
    }),
  );
  function showWhatApplies(): void {
    const shown = [...READING, ...settingsInUse(problem)];
    for (const [k, key] of ALL.entries()) fields[k].hidden = !shown.includes(key);
    byId("model").hidden = problem.task === "supply";
    byId("limits").hidden = !usesLimits(problem);
    byId("start").textContent = problem.task === "design" ? "Design" : "Run";
  }

  for (const [k, key] of ALL.entries()) fields[k].dataset.setting = key;
  byId("reading-fields").replaceChildren(...fields.filter((_, k) => READING.includes(ALL[k])));
  byId("settings").replaceChildren(...fields.filter((_, k) => !READING.includes(ALL[k])));
  byId<HTMLDetailsElement>("reading").open = READING.some((key) => problem.settings[key]);
  for (const radio of byId("task").querySelectorAll("input")) {
    radio.checked = radio.value === problem.task;
    radio.oninput = () => {
      problem.task = radio.value as Task;
      edited();
    };
  }
  showWhatApplies();
}

/** A continuous model has no fixed-point formats, and only a filter has a form. */
export function fitSettings(model: Model): void {
  byId("settings").classList.toggle("continuous", model.dt === 0);
  byId("settings").classList.toggle("formless", !isFilter(model));
}
