// Panels over one x axis, which zoom together.
import { button, element } from "./dom.js";
import { about } from "./numbers.js";
import { type Abscissa, type Panel, Plot } from "./plot.js";

/** With fewer points there is nothing to zoom in on. */
const FEW = 40;

export function figure(x: Abscissa, ...panels: Panel[]): HTMLElement {
  const plots = panels.map((panel, k) => new Plot(x, panel, k === panels.length - 1));
  const whole = element("figure", {}, ...plots);
  if (x.values.length < FEW) return whole;

  const [start, end] = [x.values[0], x.values[x.values.length - 1]];
  const shown = element("span", { className: "note" });
  let [from, to] = [start, end];
  const show = (min: number, max: number): void => {
    [from, to] = [min, max];
    shown.textContent = to - from < end - start ? `${about(from)} to ${about(to)}` : "";
    for (const plot of plots) plot.show(from, to);
  };
  const move = (factor: number, shift: number) => (): void => {
    const width = Math.min(end - start, Math.max(factor * (to - from), (4 * (end - start)) / x.values.length));
    const min = Math.max(start, Math.min(end - width, (from + to - width) / 2 + shift * width));
    show(min, min + width);
  };
  for (const plot of plots) plot.onZoom = show;
  const buttons = [
    button("←", move(1, -0.5), "Earlier"),
    button("+", move(1 / 4, 0), "Zoom in"),
    button("−", move(4, 0), "Zoom out"),
    button("→", move(1, 0.5), "Later"),
  ];
  whole.append(element("div", { className: "zoom" }, shown, ...buttons));
  return whole;
}
