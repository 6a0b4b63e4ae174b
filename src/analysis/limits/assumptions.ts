// What a guarantee rests on, in sentences.
import { plural } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import type { Connection } from "./loop.js";
import type { Source, Specification } from "./parse.js";

export function listed(items: readonly (string | number)[]): string {
  return new Intl.ListFormat("en-GB").format(items.map(String));
}

export function withUnit(value: number | string, unit: string): string {
  return unit === "" ? `${value}` : `${value} ${unit}`;
}

function describeSource({ name, unit, min, max, maxRate, filter, place, index }: Source): string {
  const clauses = [
    min === -max ? `stays within ±${withUnit(max, unit)}` : `stays from ${min} to ${withUnit(max, unit)}`,
    ...(maxRate ? [`changes by at most ${withUnit(maxRate, unit)} a second`] : []),
    ...(filter ? ["acts through its filter"] : []),
    ...(place === "reference" ? [`is subtracted from output ${index}`] : []),
  ];
  return `${name} ${listed(clauses)}.`;
}

function describeStart({ initial, sources }: Specification): string {
  const ramps = sources.filter(({ maxRate }) => maxRate).map(({ name }) => name);
  const rest =
    initial.length > 0 ? `The plant's states start within ±[${initial.join(", ")}] of` : "The plant starts at";
  const others = listed(["the controller's state", ...ramps]);
  return `${rest} rest at the operating point, and ${others} start${ramps.length > 0 ? "" : "s"} there${initial.length > 0 ? "" : " too"}.`;
}

function describeTiming({ dt: plantDt }: Specification, { dt, delay }: Connection): string {
  if (dt === 0) return "The controller is continuous.";
  const acts = delay > 0 ? `${plural(delay, "sample")} later` : "at once";
  const scope =
    plantDt > 0 ? "The plant is discrete, so only the samples count." : "The bounds hold between the samples too.";
  return `The controller runs every ${dt} s, and its output acts ${acts}. ${scope}`;
}

export function assumptionsOf(
  specification: Specification,
  connection: Connection,
  unseen: readonly number[],
): string[] {
  const { system, sources, signals, controls } = specification;
  const used = [...controls.map(({ input }) => input), ...sources.flatMap((s) => (s.place === "input" ? s.index : []))];
  const idle = range(system.D.cols).filter((input) => !used.includes(input));
  const points = [...controls, ...signals.filter(({ kind }) => kind === "output"), ...sources]
    .filter(({ operatingPoint }) => operatingPoint !== 0)
    .map(({ name, unit, operatingPoint }) => `${name} at ${withUnit(operatingPoint, unit)}`);
  return [
    ...sources.filter(({ min, max }) => min < max).map(describeSource),
    ...(idle.length > 0 ? [`The plant's other inputs (${idle.join(", ")}) stay at zero.`] : []),
    ...(points.length > 0
      ? [`The operating point has ${listed(points)}. The plant and the controller work on deviations from it.`]
      : []),
    describeStart(specification),
    describeTiming(specification, connection),
    ...(unseen.length > 0 && specification.isExact
      ? [`Some states (${unseen.join(", ")}) affect no limit and no measurement, so they may drift.`]
      : []),
    "The plant is exactly its linear model. A signal past its limit is what the loop would ask for with no saturation.",
  ];
}
