// What a picture shows, as plain data.

export interface Trace {
  /** What it is, which chooses its colour. */
  readonly role: "output" | "input" | "upper" | "lower";
  /** In rising order. A jump has the same x twice. */
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** Whether each value lasts until the next x. */
  readonly held: boolean;
  /** For the legend. */
  readonly label?: string;
}

export interface Chart {
  readonly kind: "chart";
  readonly title: string;
  /** A strip is a low chart, with its title beside it. */
  readonly isStrip?: boolean;
  /** Absent where the chart shares the axis of the one below it. */
  readonly xLabel?: string;
  /** Whether x counts samples or steps. */
  readonly counts: boolean;
  readonly logarithmic?: boolean;
  readonly traces: Trace[];
  /** Values that the vertical axis has to cover, besides what is drawn. */
  readonly covers?: number[];
  /** Horizontal lines. */
  readonly bounds?: { value: number; label?: string }[];
  readonly dots?: { role: Trace["role"]; x: number; y: number; label?: string }[];
}

/** Each bar is a share of its own limit, which is 1. */
export interface Bars {
  readonly kind: "bars";
  readonly title: string;
  readonly rows: { name: string; share: number; label: string }[];
}

/** A sentence on what the panels above it show. */
export interface Note {
  readonly kind: "note";
  readonly text: string;
}

export type Panel = Chart | Bars | Note;

export function note(text: string): Note {
  return { kind: "note", text };
}

/** For the picture of a continuous system that is seen at its samples only. */
export function samplingNote({ sample }: { sample?: number }): Note[] {
  if (sample === undefined) return [];
  return [
    note(`This is the system sampled every ${sample} s, with its inputs held. Between samples it may go further.`),
  ];
}
