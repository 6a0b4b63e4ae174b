// Bounds as text, with a mark wherever they are wider than asked.
import type { Bounds } from "peakgain";
import { element } from "../view/dom.js";
import { interval } from "../view/numbers.js";

export function bounds({ lower, upper, converged }: Pick<Bounds, "lower" | "upper"> & Partial<Bounds>): HTMLElement {
  const mark = converged === false && element("span", { className: "mark" }, "not converged");
  return element("span", {}, element("span", { className: "bounds" }, interval(lower, upper)), mark && " ", mark);
}

export function headline(content: Node | string): HTMLElement {
  return element("p", { className: "headline" }, content);
}
