// What one reading of a signal owes to each moment of the past. The past is cut into slots, the newest first: the moment
// of the reading, the cells since the last sample, and then in turn a sampling instant and the cells of a period.
import { holdTransition } from "../../engine/response.js";
import { roundedExponential } from "../../engine/sampled-data.js";
import { at, block, build, type Matrix, product, range, reshape, scaled, zeros } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import type { LimitsLoop } from "./loop.js";
import type { Stepping } from "./stepping.js";
import type { DisturbanceHistory } from "./types.js";

/** A period in equal cells. A discrete plant has none. */
export interface Cells {
  readonly count: number;
  /** For each source, a column for each cell: the state that holding it over that cell leaves at the period's end. */
  readonly pushes: Matrix[];
}

export interface Trace {
  readonly dt: number;
  readonly cells: number;
  /** The cells since the last sample. */
  readonly phase: number;
  /** The seconds from the middle of each slot to the reading. */
  readonly ages: Float64Array;
  /** For each source, the effect of each slot. */
  readonly effects: Float64Array[];
  /** Row k has the effect of each initial state, if the loop began k periods before the last sample. */
  readonly free: Matrix;
}

export function cellsOf({ held }: Stepping, count: number): Cells {
  if (!held) return { count: 0, pushes: [] };
  const { A, B1, h } = held;
  const transition = requireFinite(holdTransition(A, B1, h / count), "The sampled plant");
  const states = [block(transition, 0, A.rows, A.rows, B1.cols)];
  const flow = block(transition, 0, 0, A.rows, A.rows);
  while (states.length < count) states.push(product(flow, states[states.length - 1]));
  return { count, pushes: range(B1.cols).map((j) => build(A.rows, count, (l, c) => at(states[c], l, j))) };
}

/** The number of slots since a start that lies `periods` before the last sample. */
export function slotsWithin({ cells, phase }: Pick<Trace, "cells" | "phase">, periods: number): number {
  return phase + 2 + periods * (cells + 1);
}

/** With a `side` of -1, it is the trace of the signal's opposite. */
export function traceOf(
  loop: LimitsLoop,
  stepping: Stepping,
  { count, pushes }: Cells,
  signal: number,
  side: number,
  phase: number,
): Trace {
  const { held, periods, responses, readings } = stepping;
  const { C1, D11 } = loop.plant;
  const [n, width] = [C1.cols, count > 0 ? loop.dt / count : 0];
  const reading = held
    ? product(block(held.M, signal, 0, 1, held.M.cols), roundedExponential(held.A2, phase * width))
    : block(readings, signal, 0, 1, readings.cols);
  const markov = reshape(product(scaled(reading, side), responses), periods + 1, responses.cols / (periods + 1));
  const states = block(markov, 1, 0, periods, n);
  const slots = slotsWithin({ cells: count, phase }, periods - 1);
  const ages = new Float64Array(slots);
  for (let c = 0; c < phase; c++) ages[1 + c] = (c + 0.5) * width;
  for (let k = 0, slot = phase + 1; k < periods; k++) {
    const instant = phase * width + k * loop.dt;
    ages[slot++] = instant;
    for (let c = 0; c < count && slot < slots; c++) ages[slot++] = instant + (c + 0.5) * width;
  }
  const effects = range(D11.cols).map((j) => {
    const effect = new Float64Array(slots);
    const past = held ? product(states, pushes[j]) : zeros(periods, 0);
    if (held) {
      const recent = product(block(C1, signal, 0, 1, n), pushes[j]).data.subarray(0, phase);
      effect.set([at(D11, signal, j), ...recent].map((x) => side * x));
    }
    for (let k = 0, slot = phase + 1; k < periods; k++, slot += count + 1) {
      if (markov.cols > n) effect[slot] = at(markov, k, n + j);
      if (k < periods - 1) for (let c = 0; c < count; c++) effect[slot + 1 + c] = past.data[k * count + c];
    }
    return effect;
  });
  return { dt: loop.dt, cells: count, phase, ages, effects, free: product(states, loop.initial) };
}

/** The `values` of each source in the slots since the start, forwards in time. */
export function historyOf(trace: Trace, values: Float64Array[], periods: number): Omit<DisturbanceHistory, "value"> {
  const { dt, cells, phase } = trace;
  const row = (slot: number): number[] => values.map((column) => column[slot] + 0);
  const instantOf = (k: number): number => slotsWithin(trace, periods - k) - 1;
  const atSamples = range(periods + 1).map((k) => row(instantOf(k)));
  if (cells === 0) return { times: range(periods + 1).map((k) => k * dt), input: atSamples };
  const [times, input]: [number[], number[][]] = [[], []];
  for (let k = 0; k <= periods; k++) {
    for (let c = 0; c < (k < periods ? cells : phase); c++) {
      const next = row(instantOf(k) - 1 - c);
      if (input.at(-1)?.every((x, j) => x === next[j])) continue;
      times.push((k + c / cells) * dt);
      input.push(next);
    }
  }
  // The reading stays within its period, at whose ends the controls jump.
  const inside = Math.max(1e-9, Math.min(1 - 1e-9, phase / cells));
  if (times.length === 0) return { times: [0, inside * dt], input: [row(0), row(0)], atSamples };
  return { times: [...times, (periods + inside) * dt], input: [...input, row(0)], atSamples };
}
