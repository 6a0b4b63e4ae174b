// The SVG document: a title, and panels one below the other.
import { barsBlock } from "./bars.js";
import { chartBlock } from "./chart.js";
import { type Block, COLOURS, element, escaped, label, MARGIN, shortened, WIDTH } from "./markup.js";
import type { Note, Panel } from "./picture.js";

/** SVG does not wrap text. This takes as many words as fit the page. */
const LINE = /\S.{0,124}(?=\s|$)|\S{125}/gu;

function noteBlock({ text }: Note): Block {
  const lines = text.match(LINE) ?? [];
  return {
    height: 17 * lines.length + 4,
    parts: lines.map((line, k) => label(line, MARGIN, 10 + 17 * k, { fill: COLOURS.faint })),
  };
}

function blockOf(panel: Panel): Block {
  if (panel.kind === "note") return noteBlock(panel);
  return panel.kind === "bars" ? barsBlock(panel) : chartBlock(panel);
}

export function page(title: string, panels: Panel[]): string {
  let top = 44;
  const groups = panels.map((panel) => {
    const { height, parts } = blockOf(panel);
    const group = element("g", { class: panel.kind, transform: `translate(0 ${top})` }, parts);
    top += height;
    return group;
  });
  const height = top + MARGIN / 2;
  const size = { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}` };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 12, fill: "#1b1f24" };
  const svg = element("svg", { xmlns: "http://www.w3.org/2000/svg", role: "img", ...size, ...font }, [
    element("title", {}, [escaped(title)]),
    element("rect", { width: WIDTH, height, fill: "white" }),
    label(shortened(title, 72), MARGIN, 28, { "font-size": 18, "font-weight": 600 }),
    ...groups,
  ]);
  return `${svg}\n`;
}
