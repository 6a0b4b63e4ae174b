// The choice of task, and the settings that go with it.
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
