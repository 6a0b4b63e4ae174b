// Reads the data back from a picture as a reader would: by the numbers on its axes.

export interface Drawn {
  /** The points of each line, with y in the units of the axis and x as a share of the width. */
  lines: Record<string, { x: number[]; y: number[] }>;
  bounds: number[];
  /** What one unit of the last printed digit of a coordinate stands for. */
  resolution: number;
  text: string;
}

export function groupsOf(svg: string, kind: string): string[] {
  return Array.from(svg.matchAll(new RegExp(`<g class="${kind}".*?</g>`, "gs")), ([group]) => group);
}

function chartOf(group: string): Drawn {
  const ticks = Array.from(group.matchAll(/ y="([^"]+)"[^>]*class="y-tick"[^>]*>([^<]+)/g), ([, at, text]) => ({
    at: Number(at),
    value: Number(text.replace("−", "-")),
  }));
  const [first, last] = [ticks[0], ticks[ticks.length - 1]];
  const slope = (last.value - first.value) / (last.at - first.at);
  const valueAt = (at: number | string): number => first.value + slope * (Number(at) - first.at);
  const lines = Array.from(group.matchAll(/<path class="(\w+)" d="M([^"]+)"/g), ([, role, path]) => {
    const points = path.split("L").map((point) => point.split(",").map(Number.parseFloat));
    const [left, right] = [points[0][0], points[points.length - 1][0]];
    return [role, { x: points.map(([x]) => (x - left) / (right - left)), y: points.map(([, y]) => valueAt(y)) }];
  });
  return {
    lines: Object.fromEntries(lines),
    bounds: Array.from(group.matchAll(/class="bound"[^>]* y1="([^"]+)"/g), ([, at]) => valueAt(at)),
    resolution: Math.abs(slope) / 100,
    text: group.replace(/<[^>]*>/g, ""),
  };
}

/** The charts from the top down. Their vertical axes must be linear. */
export function chartsOf(svg: string): Drawn[] {
  return groupsOf(svg, "chart").map(chartOf);
}

/** A line of stairs, read in the middle of each of its `count` equal steps. */
export function stairsOf({ x, y }: Drawn["lines"][string], count: number): number[] {
  return Array.from({ length: count }, (_, k) => y[x.findIndex((at) => at > (k + 0.5) / count) - 1]);
}
