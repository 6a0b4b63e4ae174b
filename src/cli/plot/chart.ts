// Lines over a pair of axes.
import { extent } from "d3-array";
import { type ScaleContinuousNumeric, scaleLinear, scaleLog } from "d3-scale";
import { curveLinear, curveStepAfter, line } from "d3-shape";
import { PeakgainError } from "../../errors.js";
import { type Block, COLOURS, element, heading, LEFT, label, MARGIN, RIGHT } from "./markup.js";
import type { Chart } from "./picture.js";
import { thinned } from "./thin.js";

type Scale = ScaleContinuousNumeric<number, number>;

/** The heights between which the data lie. */
const FRAME = { chart: { top: 58, bottom: 268 }, strip: { top: 14, bottom: 50 } };
/** A line with more points than this is drawn finer. */
const CROWDED = 1500;

function tickText(value: number): string {
  const tidy = Number(value.toPrecision(12));
  const isPlain = tidy === 0 || (Math.abs(tidy) >= 1e-4 && Math.abs(tidy) < 1e9);
  return (isPlain ? String(tidy) : tidy.toExponential().replace("+", "")).replace(/^-/, "−");
}

function domainOf(values: number[]): [number, number] {
  const [low = 0, high = 0] = extent(values);
  if (!Number.isFinite(high - low)) throw new PeakgainError("too-large", "Its values span more than 1e308.");
  return low < high ? [low, high] : [low - (Math.abs(low) || 1), high + (Math.abs(high) || 1)];
}

function verticalAxis(y: Scale, { isStrip, logarithmic }: Chart): string[] {
  const isNamed = y.tickFormat(6);
  const ticks = isStrip ? y.domain() : y.ticks(6).filter((tick) => !logarithmic || isNamed(tick) !== "");
  return ticks.flatMap((tick) => [
    element("line", { x1: LEFT, x2: RIGHT, y1: y(tick), y2: y(tick), stroke: COLOURS.grid }),
    label(tickText(tick), LEFT - 8, y(tick), { class: "y-tick", "text-anchor": "end", fill: COLOURS.faint }),
  ]);
}

function horizontalAxis(x: Scale, { xLabel, counts }: Chart, top: number, bottom: number): string[] {
  const ticks = x.ticks(8).filter((tick) => !counts || Number.isInteger(tick));
  const grid = ticks.map((tick) =>
    element("line", { x1: x(tick), x2: x(tick), y1: top, y2: bottom + 6, stroke: COLOURS.grid }),
  );
  if (xLabel === undefined) return grid;
  const centred = { "text-anchor": "middle", fill: COLOURS.faint };
  return [
    ...grid,
    ...ticks.map((tick) => label(tickText(tick), x(tick), bottom + 18, { class: "x-tick", ...centred })),
    label(xLabel, (LEFT + RIGHT) / 2, bottom + 36, centred),
  ];
}

function legend({ traces }: Chart): string[] {
  const entries = traces.flatMap(({ role, label: text }) => (text === undefined ? [] : { role, text }));
  return entries.flatMap(({ role, text }, k) => {
    const start = LEFT + (k * (RIGHT - LEFT)) / entries.length;
    return [
      element("line", { x1: start, x2: start + 18, y1: 42, y2: 42, stroke: COLOURS[role], "stroke-width": 2 }),
      label(text, start + 24, 42),
    ];
  });
}

export function chartBlock(chart: Chart): Block {
  const { title, isStrip, xLabel, logarithmic, traces, covers = [], bounds = [], dots = [] } = chart;
  const { top, bottom } = FRAME[isStrip ? "strip" : "chart"];
  const lines = traces.map((trace) => thinned(trace.x, trace.y, RIGHT - LEFT));
  const points = lines.flat();
  const x = scaleLinear(domainOf(points.map(([at]) => at)), [LEFT, RIGHT]);
  const heights = [...points.map(([, value]) => value), ...covers, ...bounds.map(({ value }) => value)];
  const y: Scale = (logarithmic ? scaleLog() : scaleLinear()).domain(domainOf(heights)).range([bottom, top]);

  const paths = traces.map(({ role, held }, k) => {
    const path = line(([at]) => x(at))
      .y(([, value]) => y(value))
      .curve(held ? curveStepAfter : curveLinear)
      .digits(2);
    const pen = { stroke: COLOURS[role], "stroke-width": lines[k].length > CROWDED ? 1 : 1.75 };
    return element("path", { class: role, d: path(lines[k]) ?? "", fill: "none", "stroke-linejoin": "round", ...pen });
  });
  const dashed = { class: "bound", x1: LEFT, x2: RIGHT, stroke: COLOURS.upper, "stroke-dasharray": "6 4" };
  const levels = bounds.flatMap(({ value, label: text }) => [
    element("line", { ...dashed, y1: y(value), y2: y(value), "stroke-width": 1.5 }),
    ...(text === undefined ? [] : [label(text, LEFT, y(value) - 12, { fill: COLOURS.upper })]),
  ]);
  const marks = dots.flatMap((dot) => [
    element("circle", { cx: x(dot.x), cy: y(dot.y), r: 3.5, fill: COLOURS[dot.role] }),
    ...(dot.label === undefined
      ? []
      : [label(dot.label, RIGHT, top - 12, { "text-anchor": "end", fill: COLOURS[dot.role] })]),
  ]);
  return {
    height: bottom + (xLabel === undefined ? 10 : 48),
    parts: [
      isStrip ? label(title, MARGIN, (top + bottom) / 2) : heading(title),
      ...legend(chart),
      ...horizontalAxis(x, chart, top, bottom),
      ...verticalAxis(y, chart),
      ...paths,
      ...levels,
      ...marks,
    ],
  };
}
