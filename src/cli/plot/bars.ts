// One bar for each signal or term, against the line of its limit.
import { max } from "d3-array";
import { scaleLinear } from "d3-scale";
import { type Block, COLOURS, element, heading, label, MARGIN, shortened } from "./markup.js";
import type { Bars } from "./picture.js";

const [START, END] = [190, 540];
const [TOP, ROW] = [54, 28];

export function barsBlock({ title, rows }: Bars): Block {
  const x = scaleLinear([0, Math.max(1, max(rows, ({ share }) => share) ?? 0)], [START, END]);
  const bottom = TOP + ROW * rows.length;
  const bars = rows.flatMap(({ name, share, label: text }, k) => {
    const middle = TOP + ROW * (k + 0.5);
    const bar = { x: START, y: middle - 8, height: 16 };
    return [
      label(shortened(name, 24), MARGIN, middle),
      element("rect", { ...bar, width: x(1) - START, fill: COLOURS.grid }),
      element("rect", { class: "bar", ...bar, width: x(share) - START, fill: COLOURS[share > 1 ? "upper" : "output"] }),
      label(shortened(text, 52), END + 12, middle),
    ];
  });
  const limit = { x1: x(1), x2: x(1), y1: TOP - 2, y2: bottom + 2, stroke: "black", "stroke-dasharray": "4 3" };
  return {
    height: bottom + 12,
    parts: [
      heading(title),
      ...bars,
      element("line", { class: "limit", ...limit }),
      label("limit", x(1), TOP - 12, { "text-anchor": "middle" }),
    ],
  };
}
