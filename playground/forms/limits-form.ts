// The lists of controls, disturbances, references, measurements and limited outputs.
import {
  COLUMNS,
  columnsOf,
  LIST_NAMES,
  LISTS,
  type LimitRows,
  type List,
  MAX_ROWS,
  type Row,
} from "../problem/limits.js";
import { button, byId, element } from "../view/dom.js";
import { field } from "./field.js";

function rowForm(list: List, row: Row, name: string, onEdit: () => void, onRemove: () => void): HTMLElement {
  const fields = columnsOf(list).map((column) => {
    const node = field({ label: COLUMNS[column] }, row[column] ?? "", (text) => {
      row[column] = text;
      onEdit();
    });
    node.classList.toggle("rare", LISTS[list].rare.includes(column));
    return node;
  });
  return element("fieldset", { className: "row", ariaLabel: name }, ...fields, button("×", onRemove, `Remove ${name}`));
}

function listForm(list: List, rows: Row[], onEdit: () => void): HTMLElement {
  const { noun } = LISTS[list];
  const body = element("div");
  const add = button(
    "Add",
    () =>
      change(
        () => rows.push({}),
        () => body.lastElementChild?.querySelector("input"),
      ),
    `Add a ${noun}`,
  );

  function draw(): void {
    const remove = (k: number) => (): void =>
      change(
        () => rows.splice(k, 1),
        () => add,
      );
    body.replaceChildren(...rows.map((row, k) => rowForm(list, row, `${noun} ${k}`, onEdit, remove(k))));
    add.disabled = rows.length >= MAX_ROWS;
  }
  function change(edit: () => unknown, focused: () => HTMLElement | null | undefined): void {
    edit();
    draw();
    focused()?.focus();
    onEdit();
  }

  draw();
  const title = element("h3", {}, `${noun[0].toUpperCase()}${noun.slice(1)}s`);
  return element("div", { className: "list" }, element("div", { className: "heading" }, title, add), body);
}

export function showLimits(limits: LimitRows, onEdit: () => void): void {
  const forms = LIST_NAMES.map((list) => {
    limits[list] ??= [];
    return listForm(list, limits[list], onEdit);
  });
  byId("limit-lists").replaceChildren(...forms);
}
