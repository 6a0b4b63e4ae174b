// A loop with real saturation, moved by hand from the user's own description. It shares no code with the analysis.
import { discretize, toStateSpace } from "../../src/index.js";

const times = (M, x) => M.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0));
const affine = (M, x, N, v) => times(M, x).map((value, i) => value + times([N[i]], v)[0]);
const clamp = (x, min, max) => Math.max(min, Math.min(max, x));

/** The disturbances, references and noises, each with its range. */
export function sourcesOf({ disturbances = [], references = [], measurements }) {
  const noises = measurements.flatMap(({ noise }, measurement) => (noise ? { max: noise, measurement } : []));
  return [...disturbances, ...references.map((entry) => ({ ...entry, isReference: true })), ...noises].map((entry) => ({
    min: -entry.max,
    operatingPoint: 0,
    ...entry,
  }));
}

/** The plant with its filters, from the sources and the controls to its outputs and the filtered sources. */
function withFilters(plant, sources, controls) {
  const { A, B, C, D, dt } = toStateSpace(plant);
  const filters = sources.map(({ filter = { A: [], B: [], C: [[]], D: [[1]], dt } }) =>
    toStateSpace(filter.dt === 0 && dt > 0 ? discretize(filter, dt) : filter),
  );
  const n = filters.reduce((sum, filter) => sum + filter.A.length, A.length);
  const evaluate = (all) => {
    const [state, w, u] = [all.slice(0, n), all.slice(n, n + sources.length), all.slice(n + sources.length)];
    const x = state.splice(0, A.length);
    const own = filters.map((filter) => state.splice(0, filter.A.length));
    const shaped = filters.map((filter, j) => affine(filter.C, own[j], filter.D, [w[j]])[0]);
    const v = D[0].map(() => 0);
    for (const [j, { input }] of sources.entries()) if (input !== undefined) v[input] += shaped[j];
    for (const [k, { input }] of controls.entries()) v[input] += u[k];
    const next = filters.flatMap((filter, j) => affine(filter.A, own[j], filter.B, [w[j]]));
    return [...affine(A, x, B, v), ...next, ...affine(C, x, D, v), ...shaped];
  };
  const width = n + sources.length + controls.length;
  const columns = Array.from({ length: width }, (_, j) =>
    evaluate(Array.from({ length: width }, (_, k) => Number(j === k))),
  );
  const rows = columns[0].map((_, i) => columns.map((column) => column[i]));
  const [top, bottom] = [rows.slice(0, n), rows.slice(n)];
  const [left, right] = [(row) => row.slice(0, n), (row) => row.slice(n)];
  return { A: top.map(left), B: top.map(right), C: bottom.map(left), D: bottom.map(right), dt };
}

/**
 * Follows a history, and returns every signal at its last time, the extremes on the way, and whether a control was
 * clipped. The measurements must not see the controls directly. With `saturates` false the loop stays linear.
 */
export function follow(plant, controller, limits, history, { delay = 0, saturates = true } = {}) {
  const { controls, measurements, outputs = [] } = limits;
  const sources = sourcesOf(limits);
  const P = withFilters(plant, sources, controls);
  const K = toStateSpace(controller);
  const dt = P.dt || K.dt;
  let x = P.A.map((_, k) => history.initialState?.[k] ?? 0);
  let [state, u, rates] = [K.A.map(() => 0), controls.map(() => 0), controls.map(() => 0)];
  const queue = Array.from({ length: delay }, () => u);
  let wasClipped = false;

  const deviation = (row) => row.map((value, j) => value - sources[j].operatingPoint);
  const read = (w) => {
    const all = affine(P.C, x, P.D, [...w, ...u]);
    const shaped = all.slice(-sources.length);
    const added = (accepts) => sources.reduce((sum, source, j) => sum + accepts(source) * shaped[j], 0);
    const output = (index, absolute) =>
      all[index] + added((source) => (source.output !== index ? 0 : !source.isReference ? 1 : absolute ? 0 : -1));
    return {
      y: [
        ...measurements.map(
          (entry, k) => output(entry.output, false) + added((source) => Number(source.measurement === k)),
        ),
        ...shaped.filter((_, j) => sources[j].measured),
      ],
      signals: [
        ...outputs.map((entry) => output(entry.output, entry.absolute) + (entry.operatingPoint ?? 0)),
        ...controls.flatMap(({ max, operatingPoint = 0 }, k) => (max === undefined ? [] : u[k] + operatingPoint)),
        ...controls.flatMap(({ maxRate }, k) => (maxRate === undefined ? [] : rates[k])),
      ],
    };
  };
  const sample = (w) => {
    const { y } = read(w);
    queue.push(affine(K.C, state, K.D, y));
    state = affine(K.A, state, K.B, y);
    const next = queue.shift().map((wanted, k) => {
      const { max = Infinity, min = -max, operatingPoint = 0, maxRate = Infinity } = controls[k];
      const got = clamp(
        clamp(wanted, u[k] - maxRate * dt, u[k] + maxRate * dt),
        min - operatingPoint,
        max - operatingPoint,
      );
      wasClipped ||= got !== wanted;
      return saturates ? got : wanted;
    });
    [u, rates] = [next, next.map((value, k) => (value - u[k]) / dt)];
  };
  let [last, highest, lowest] = [[], [], []];
  const observe = (w) => {
    last = read(w).signals;
    highest = last.map((value, i) => Math.max(value, highest[i] ?? value));
    lowest = last.map((value, i) => Math.min(value, lowest[i] ?? value));
  };
  const steps = new Map();
  const advance = (seconds, w) => {
    if (!(seconds > 1e-13 * dt) || x.length === 0) return;
    const key = (seconds / dt).toFixed(11);
    if (!steps.has(key)) steps.set(key, P.dt > 0 ? P : discretize(P, seconds));
    x = affine(steps.get(key).A, x, steps.get(key).B, [...w, ...u]);
  };

  const input = history.input.map(deviation);
  let [now, count] = [0, 0];
  for (const [k, w] of input.entries()) {
    const end = history.times[k + 1];
    if (P.dt > 0) sample(w);
    for (; P.dt === 0 && count * dt < end - 1e-12 * dt; count++) {
      advance(count * dt - now, w);
      now = count * dt;
      sample(history.atSamples ? deviation(history.atSamples[count]) : w);
      observe(w);
    }
    if (P.dt === 0 && end !== undefined) advance(end - now, w);
    observe(w);
    if (P.dt > 0) advance(dt, w);
    now = end;
  }
  return { last, highest, lowest, wasClipped };
}

/** A history that jumps at random between the ends of each range, or moves there as fast as it may. */
export function randomHistory(random, limits, dt, steps, perSample = 1) {
  const sources = sourcesOf(limits);
  const step = dt / perSample;
  let [row, goals] = [0, 0].map(() => sources.map(({ operatingPoint }) => operatingPoint));
  const input = Array.from({ length: steps }, () => {
    goals = goals.map((goal, j) =>
      random.uniform() > 0.15 / perSample ? goal : random.uniform() < 0.5 ? sources[j].min : sources[j].max,
    );
    row = row.map((value, j) => {
      const most = (sources[j].maxRate ?? Infinity) * step;
      return clamp(goals[j], value - most, value + most);
    });
    return row;
  });
  const initialState = limits.initialStates?.map((size) => size * Math.sign(random.normal()));
  return { times: input.map((_, k) => k * step), input, initialState };
}
