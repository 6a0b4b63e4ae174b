// kp + ki / s + kd s / (tf s + 1) with matrices of gains. In discrete time s is the backward difference (z - 1) / (dt z).
import { add, at, blocks, type Matrix, range, reshape, scaled, transpose, zeros } from "../../linalg/matrix.js";
import type { Crossover, Crossovers } from "./guesses.js";
import { type Family, largestSizes, logUniform, RUNAWAY } from "./structure.js";

/** The parts of a PID controller that are present. */
export type PidType = "gain" | "pi" | "pd" | "pid";

type Action = "kp" | "ki" | "kd";

const ACTIONS: Record<PidType, Action[]> = {
  gain: ["kp"],
  pi: ["kp", "ki"],
  pd: ["kp", "kd"],
  pid: ["kp", "ki", "kd"],
};
/** The power of the frequency that gives each gain its size. */
const POWERS: Record<Action, number> = { kp: 0, ki: 1, kd: -1 };
/** By default a continuous filter is at most this many times faster than the plant's band. */
const FASTEST_FILTER = 100;

/** `entries` lists the (control, measurement) pairs that have gains. */
export function pidFamily(type: PidType, entries: [number, number][], plant: Crossovers): Family {
  const { nu, ny, dt, band } = plant;
  const actions = ACTIONS[type];
  const slots = actions.flatMap((action) => entries.map(([j, i]) => ({ action, j, i })));
  const filtered = actions.includes("kd");
  // The states go on the side with fewer channels: more integrators than that could not all be stabilised.
  const used = (side: 0 | 1): number[] => [...new Set(entries.map((entry) => entry[side]))];
  const flipped = used(1).length < used(0).length;
  const channels = used(flipped ? 1 : 0);
  const order = (actions.length - 1) * channels.length;
  const step = dt || 1;

  /** Linear in the gains, and in `rate`, which is 1 / (tf + dt). */
  const build = (gains: number[], rate: number): Matrix => {
    const K = flipped ? zeros(order + ny, order + nu) : zeros(order + nu, order + ny);
    const put = (row: number, col: number, value: number): void => {
      K.data[row * K.cols + col] += value;
    };
    const stateOf = (action: Action, channel: number): number =>
      (actions.indexOf(action) - 1) * channels.length + channels.indexOf(channel);
    for (const action of actions.slice(1)) {
      for (const channel of channels) {
        const state = stateOf(action, channel);
        put(state, state, Number(dt > 0) - (action === "kd" ? step * rate : 0));
        put(order + channel, state, action === "kd" ? -rate : 1);
      }
    }
    slots.forEach(({ action, j, i }, k) => {
      const [to, from] = flipped ? [i, j] : [j, i];
      put(order + to, order + from, gains[k] * { kp: 1, ki: dt, kd: rate }[action]);
      if (action !== "kp") put(stateOf(action, to), order + from, gains[k] * step * (action === "kd" ? rate : 1));
    });
    const whole = flipped ? transpose(K) : K;
    return reshape(whole, 1, whole.data.length);
  };
  const withFilter = <T>(list: T[], filter: T): T[] => (filtered ? [...list, filter] : list);
  const sizesAt = ({ frequency, measurements, controls }: Crossover): number[] =>
    withFilter(
      slots.map(({ action, j, i }) => frequency ** POWERS[action] / (measurements[i] * controls[j])),
      1 / frequency,
    );
  const limits = largestSizes(band.map(sizesAt))
    .slice(0, slots.length)
    .map((size) => RUNAWAY * size);
  const units = range(slots.length).map((k) => slots.map((_, l) => Number(k === l)));
  const none = slots.map(() => 0);
  const label = ({ action, j, i }: (typeof slots)[number]): string =>
    (type === "gain" ? "k" : action) + (nu * ny > 1 ? `[${j}][${i}]` : "");

  return {
    order,
    names: withFilter(slots.map(label), "tf"),
    origin: withFilter(none, -dt),
    sizes: sizesAt(band[1]),
    lower: withFilter(
      limits.map((limit) => -limit),
      dt > 0 ? 0 : 1 / (FASTEST_FILTER * band[2].frequency),
    ),
    // A slower filter would be a second integrator, made of huge gains that nearly cancel.
    upper: withFilter(limits, 1 / band[0].frequency),
    gain(x) {
      const rate = filtered ? 1 / (x[slots.length] + dt) : 0;
      const [K, base] = [build(x, rate), build(none, rate)];
      const rows = units.map((unit) => [add(build(unit, rate), base, -1)]);
      const jacobian = blocks(...withFilter(rows, [scaled(add(K, build(x, 0), -1), -rate)]));
      return { K: reshape(K, order + nu, order + ny), jacobian };
    },
    draw(uniform) {
      const crossover = plant.draw(uniform);
      const { frequency, gain } = crossover;
      const shares = { kp: 1, ki: logUniform(uniform, 0.03, 2), kd: logUniform(uniform, 0.05, 2) };
      const gains = slots.map(({ action, j, i }) => at(gain, j, i) * shares[action] * frequency ** POWERS[action]);
      return { x: withFilter(gains, logUniform(uniform, 0.03, 1) / frequency), sizes: sizesAt(crossover) };
    },
  };
}
