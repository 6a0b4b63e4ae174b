// The terms of a specification: a norm on some channels of the closed loop, as a cost or with a bound.
import type { Bounds } from "../analysis/bounds.js";
import { h2Of, passesImpulses } from "../analysis/norms/h2.js";
import { hinfOf } from "../analysis/norms/hinf.js";
import type { Settings } from "../analysis/norms/settings.js";
import { gainOf, requestFor } from "../analysis/peak-gain.js";
import type { Realization, WideRealization } from "../engine/response.js";
import { describe, invalid } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { onSignals } from "../model/lft.js";
import { fromDoubles, modelOf } from "../model/model.js";
import { parseList } from "../model/parse-numbers.js";
import { type Check, integer, nonnegative, oneOf, parseRecord, positive } from "../options.js";

/** One norm of a part of the closed loop, as a cost or as a constraint. */
export interface Term {
  /** The peak gain, the H2 norm or the H-infinity norm. */
  norm: "peak" | "h2" | "hinf";
  /** Indices into z. By default, all of them. */
  outputs?: number[];
  /** Indices into w. By default, all of them. */
  inputs?: number[];
  /** The norm's factor in the cost: by default 1, or 0 if there is a `bound`. */
  weight?: number;
  /** The most that the norm may be. */
  bound?: number;
}

/** A term with its defaults filled in. Without a bound, `bound` is infinite. */
export type FullTerm = Readonly<Required<Term>>;

/** Whether the term is a cost or a bound. Any other is only measured. */
export function isDemanded({ weight, bound }: FullTerm): boolean {
  return weight > 0 || bound < Infinity;
}

function indices(count: number): Check<number[]> {
  return (value, name) => {
    const list = Array.from(parseList(value, name, "indices"), (x, k) => integer(0, count - 1)(x, `${name}[${k}]`));
    if (list.length === 0) throw invalid(`${name} is empty. Leave it out to take every channel.`);
    const repeated = list.find((index, k) => list.indexOf(index) < k);
    if (repeated !== undefined) throw invalid(`${name} lists ${repeated} twice.`);
    return list;
  };
}

/** For a closed loop of this many `outputs` and `inputs`. `extra` checks the fields that only the caller knows. */
export function parseTerms<Extra extends object>(
  value: unknown,
  outputs: number,
  inputs: number,
  extra: { [K in keyof Extra]: Check<Extra[K]> },
): (FullTerm & Partial<Extra>)[] {
  const norm = oneOf("peak", "h2", "hinf");
  const checks = { norm, outputs: indices(outputs), inputs: indices(inputs), weight: nonnegative, bound: positive };
  if (!Array.isArray(value)) throw invalid(`terms must be a list, but it is ${describe(value)}.`);
  return Array.from(value, (given, k) => {
    const name = `terms[${k}]`;
    const term = parseRecord<object>(given, name, { ...checks, ...extra }) as Partial<Term> & Partial<Extra>;
    return {
      outputs: range(outputs),
      inputs: range(inputs),
      weight: term.bound === undefined ? 1 : 0,
      bound: Infinity,
      ...term,
      norm: norm(term.norm, `${name}.norm`),
    };
  });
}

export function onChannels(system: WideRealization, outputs: number[], inputs: number[]): WideRealization {
  const part = (own: Realization): Realization => onSignals(own, outputs, inputs);
  return { ...part(system), low: system.low && part(system.low), approximate: system.approximate };
}

/** The term's norm on a closed loop. It is infinite for an H2 term on continuous feedthrough, and throws if unstable. */
export function measureTerm(term: FullTerm, closedLoop: WideRealization, dt: number, settings: Settings): Bounds {
  const model = modelOf(fromDoubles(onChannels(closedLoop, term.outputs, term.inputs)), dt);
  if (term.norm === "h2" && passesImpulses(model))
    return { lower: Infinity, upper: Infinity, converged: true, rigorous: true };
  const { lower, upper, converged, rigorous } =
    term.norm === "peak"
      ? gainOf(model, {
          ...requestFor({ tolerance: settings.tolerance }),
          deadline: settings.deadline,
          entrywise: false,
        })
      : (term.norm === "h2" ? h2Of : hinfOf)(model, settings);
  return { lower, upper, converged, rigorous };
}
