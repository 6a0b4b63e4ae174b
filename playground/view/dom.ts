// Builds elements. Strings only ever become text nodes, so nothing from a file or a link can become markup.

export type Child = Node | string | false | undefined;

export function present(children: readonly Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => Boolean(child));
}

type Properties<Tag extends keyof HTMLElementTagNameMap> = Partial<
  Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">
>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<Tag> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...present(children));
  return node;
}

/** An element of index.html. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function button(label: string, onclick: () => unknown, ariaLabel: string | null = null): HTMLButtonElement {
  return element("button", { type: "button", onclick, ariaLabel, title: ariaLabel ?? "" }, label);
}

export function paragraph(text: string, className = ""): HTMLElement {
  return element("p", { className }, text);
}

export function note(text: string): HTMLElement {
  return paragraph(text, "note");
}

/** Words in a table, which wrap where its numbers do not. */
export function prose(text: string): HTMLElement {
  return element("span", { className: "prose" }, text);
}

export function warning(text: string): HTMLElement {
  return paragraph(text, "warning");
}

export function failure(error: unknown): HTMLElement {
  return paragraph(messageOf(error), "error");
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The first cell of each row is its heading. A table that is too wide scrolls, by keyboard too. */
export function table(label: string, headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const body = rows.map(([first, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, first), ...cells.map((cell) => element("td", {}, cell))),
  );
  const grid = element("table", { ariaLabel: label }, element("thead", {}, head), element("tbody", {}, ...body));
  return element("div", { className: "scrolls", tabIndex: 0, role: "group", ariaLabel: label }, grid);
}
