// One panel of curves, drawn by uPlot for as long as it is in the page.
import uPlot from "uplot";
import { about, down, up } from "./numbers.js";

export type Values = Float64Array | number[];

/** The names of colours in the style sheet. */
export type Colour = "main" | "second" | "third" | "fourth" | "fifth" | "muted" | "limit";

export interface Curve {
  label: string;
  values: Values;
  colour?: Colour;
  /** Each value holds until the next. */
  held?: boolean;
  dots?: boolean;
  /** For a curve of bounds, whose readout is then rounded outwards. */
  bound?: "lower" | "upper";
}

export interface Level {
  value: number;
  label?: string;
  /** Its label then goes below it. */
  isFloor?: boolean;
  colour?: Colour;
}

export interface Panel {
  label: string;
  curves: Curve[];
  levels?: Level[];
  /** Values beyond this range may leave the picture. */
  within?: [number, number];
  short?: boolean;
}

export interface Abscissa {
  label: string;
  values: Values;
  whole?: boolean;
  bound?: Curve["bound"];
}

/** Fewer than this are best drawn with dots. */
export const FEW_SAMPLES = 60;

const COLOURS: readonly Colour[] = ["main", "second", "third", "fourth", "fifth", "muted"];
const WHOLE_STEPS = Array.from({ length: 27 }, (_, k) => [1, 2, 5][k % 3] * 10 ** Math.floor(k / 3));
const FONT = "system-ui, sans-serif";
const DARK = matchMedia("(prefers-color-scheme: dark)");

function colourOf(name: Colour | "grid" | "card"): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** Where there are more values than pixels, lines look the same as steps, and uPlot thins them out. */
const heldPaths: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const builder = last - first > 4 * plot.bbox.width ? uPlot.paths.linear?.() : uPlot.paths.stepped?.({ align: 1 });
  return builder?.(plot, series, first, last) ?? null;
};

function readout(bound: Curve["bound"]): uPlot.Series.Value {
  const format = bound ? { lower: down, upper: up }[bound] : about;
  return (_, value) => (Number.isFinite(value) ? format(value, 7) : "");
}

function seriesOf({ label, colour, held, dots, bound }: Curve, index: number): uPlot.Series {
  const stroke = (): string => colourOf(colour ?? COLOURS[index % COLOURS.length]);
  return {
    label,
    stroke,
    width: 1.5,
    ...(held && { paths: heldPaths }),
    points: { show: dots ?? false, size: 7, fill: stroke },
    value: readout(bound),
  };
}

function shortTick(tick: number): string {
  const [plain, scientific] = [about(tick, 9), Number(tick.toPrecision(9)).toExponential().replace("+", "")];
  return plain.length > 7 && scientific.length < plain.length ? scientific : plain;
}

function axis(more: uPlot.Axis): uPlot.Axis {
  const line = { stroke: () => colourOf("grid"), width: 1 };
  return {
    stroke: () => colourOf("muted"),
    font: `12px ${FONT}`,
    labelFont: `12px ${FONT}`,
    labelSize: 18,
    grid: line,
    ticks: { ...line, size: 4 },
    values: (_, ticks) => ticks.map((tick) => about(tick, 9)),
    ...more,
  };
}

function rangeOf(
  { levels = [], within: [floor, ceiling] = [-1e300, 1e300] }: Panel,
  min: number,
  max: number,
): uPlot.Range.MinMax {
  const seen = [min, max].filter(Number.isFinite).map((value) => Math.max(floor, Math.min(ceiling, value)));
  const values = [...seen, ...levels.map(({ value }) => value)];
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const size = Math.max(-low, high) || 1;
  const margin = high - low > 1e-6 * size ? 0.1 * (high - low) : 1e-3 * size;
  return [
    low - (levels.some(({ isFloor }) => isFloor) ? 1.5 : 1) * margin,
    high + (levels.length > 0 ? 1.5 : 1) * margin,
  ];
}

function drawLevels(plot: uPlot, levels: readonly Level[]): void {
  const { ctx, bbox } = plot;
  const pixel = uPlot.pxRatio;
  ctx.save();
  Object.assign(ctx, { font: `${12 * pixel}px ${FONT}`, textAlign: "left", textBaseline: "bottom", lineJoin: "round" });
  for (const { value, label = "", colour = "limit", isFloor } of levels) {
    const y = plot.valToPos(value, "y", true);
    Object.assign(ctx, { strokeStyle: colourOf(colour), fillStyle: colourOf(colour), lineWidth: pixel });
    ctx.setLineDash([5 * pixel, 4 * pixel]);
    ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
    ctx.setLineDash([]);
    Object.assign(ctx, { strokeStyle: colourOf("card"), lineWidth: 3 * pixel });
    ctx.strokeText(label, bbox.left + 6 * pixel, y + (isFloor ? 17 : -2) * pixel);
    ctx.fillText(label, bbox.left + 6 * pixel, y + (isFloor ? 17 : -2) * pixel);
  }
  ctx.restore();
}

export class Plot extends HTMLElement {
  /** Called when the user has dragged a new range of x, or has asked for all of it again. */
  onZoom: (min: number, max: number) => void = () => {};
  readonly #panel: Panel;
  readonly #x: Abscissa;
  readonly #isLast: boolean;
  readonly #resizing = new ResizeObserver(() => this.#draw());
  readonly #recolour = (): void => this.#plot?.redraw(false, true);
  #plot: uPlot | undefined;

  /** Only the last of several panels names the x axis. */
  constructor(x: Abscissa, panel: Panel, isLast: boolean) {
    super();
    [this.#x, this.#panel, this.#isLast] = [x, panel, isLast];
    this.role = "img";
    this.ariaLabel = `${panel.label} against ${x.label}, ${x.values.length} points`;
  }

  connectedCallback(): void {
    this.#resizing.observe(this);
    DARK.addEventListener("change", this.#recolour);
    this.#draw();
  }

  disconnectedCallback(): void {
    this.#resizing.disconnect();
    DARK.removeEventListener("change", this.#recolour);
    this.#plot?.destroy();
    this.#plot = undefined;
  }

  show(min: number, max: number): void {
    const { x } = this.#plot?.scales ?? {};
    if (x?.min !== min || x.max !== max) this.#plot?.setScale("x", { min, max });
  }

  #draw(): void {
    const size = { width: this.clientWidth, height: (this.#panel.short ? 100 : 190) + (this.#isLast ? 40 : 0) };
    if (size.width === 0 || size.width === this.#plot?.width) return;
    if (this.#plot) this.#plot.setSize(size);
    else
      this.#plot = new uPlot(
        { ...size, ...this.#options() },
        [this.#x.values, ...this.#panel.curves.map(({ values }) => values)],
        this,
      );
  }

  #options(): Omit<uPlot.Options, "width" | "height"> {
    const [x, panel] = [this.#x, this.#panel];
    const xTicks = { space: 70, ...(x.whole && { incrs: WHOLE_STEPS }) };
    return {
      padding: [6, 24, this.#isLast ? 0 : 4, 0],
      scales: { x: { time: false }, y: { range: (_, min, max) => rangeOf(panel, min, max) } },
      axes: [
        axis(
          this.#isLast
            ? { ...xTicks, label: x.label, size: 24 }
            : { ...xTicks, size: 0, values: () => [], ticks: { show: false } },
        ),
        axis({ label: panel.label, size: 58, space: 24, values: (_, ticks) => ticks.map(shortTick) }),
      ],
      series: [{ label: x.label, value: readout(x.bound) }, ...panel.curves.map(seriesOf)],
      legend: { mount: (_, legend) => this.prepend(legend) },
      cursor: { y: false },
      hooks: {
        draw: [(plot) => drawLevels(plot, panel.levels ?? [])],
        setScale: [({ scales }, key) => key === "x" && this.onZoom(scales.x.min ?? 0, scales.x.max ?? 0)],
      },
    };
  }
}

customElements.define("line-plot", Plot);
