import { type Child, element, failure, note, present } from "../view/dom.js";

export type Content = Child[];

/**
 * The results of one problem. Editing the problem takes its sheet out of the page, so whatever arrives late is written
 * where nobody sees it.
 */
export class Sheet {
  readonly root: HTMLElement = element("div", { className: "sheet" });
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  #hasFailures = false;

  get hasFailures(): boolean {
    return this.#hasFailures;
  }

  cancel(): void {
    this.#controller.abort();
  }

  /** Adds a card, and returns its body. */
  card(title: string, ...content: Content): HTMLElement {
    const body = element("div", {}, ...content);
    this.root.append(element("section", { className: "card", ariaLabel: title }, element("h2", {}, title), body));
    return body;
  }

  /** Adds a card whose content takes time. Its failure is shown in its place, and spoils no other. */
  async later(title: string, work: (body: HTMLElement) => Promise<Content>): Promise<void> {
    const body = this.card(title, note("Working…"));
    try {
      body.replaceChildren(...present(await work(body)));
    } catch (error) {
      this.#hasFailures = true;
      body.replaceChildren(this.signal.aborted ? note("Cancelled.") : failure(error));
    }
  }
}
