// Terms and templates together, and what a closed loop achieves on them.
import type { WideRealization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import type { Partitioned } from "../../model/plant.js";
import type { Check } from "../../options.js";
import type { Pricing } from "../l1/incumbent.js";
import { type FullTerm, isDemanded, measureTerm, parseTerms } from "../terms.js";
import { clearanceOf, type FullTemplate, parseTemplates, TOUCHING } from "./templates.js";

export interface Specification {
  readonly terms: readonly FullTerm[];
  readonly templates: readonly FullTemplate[];
}

export interface Achieved {
  /** For each term, the `value` that its norm is guaranteed to keep to. */
  terms: { norm: FullTerm["norm"]; outputs: number[]; inputs: number[]; value: number }[];
  /** For each template, the least distance from the response to the walls of its corridor. */
  templates: { clearance: number }[];
}

export function specificationChecks({ D11 }: Partitioned): { [K in keyof Specification]: Check<Specification[K]> } {
  return {
    terms: (value) => parseTerms(value, D11.rows, D11.cols, {}),
    templates: (value) => parseTemplates(value, D11.rows, D11.cols),
  };
}

export function specificationOf({ terms = [], templates = [] }: Partial<Specification>): Specification {
  if (templates.length > 0 || terms.some(isDemanded)) return { terms, templates };
  throw invalid('There is nothing to design for. Give terms, such as [{ norm: "peak" }], or templates.');
}

export function achievedBy(
  { terms, templates }: Specification,
  closedLoop: WideRealization,
  tolerance: number,
  deadline: number,
): Achieved {
  return {
    terms: terms.map((term) => {
      const { norm, outputs, inputs } = term;
      return { norm, outputs, inputs, value: measureTerm(term, closedLoop, 1, { tolerance, deadline }).upper };
    }),
    templates: templates.map((template) => ({ clearance: clearanceOf(template, closedLoop, deadline) })),
  };
}

/** The weighted sum, rounded up, or infinity if a bound or a corridor is broken. */
export function costOf({ terms, templates }: Specification, achieved: Achieved): number {
  const holds =
    terms.every(({ bound }, t) => achieved.terms[t].value <= bound) &&
    templates.every(({ scale }, t) => achieved.templates[t].clearance >= -TOUCHING * scale);
  const sum = terms.reduce((total, { weight }, t) => total + weight * achieved.terms[t].value, 0);
  return holds ? sum * (1 + 2 * terms.length * Number.EPSILON) : Infinity;
}

/** Prices loops by the specification, and keeps what each one achieved in `record`. */
export function pricingFor(
  specification: Specification,
  tolerance: number,
  record: WeakMap<WideRealization, Achieved>,
): Pricing {
  return ({ closedLoop }, deadline) => {
    try {
      const achieved = achievedBy(specification, closedLoop, tolerance, deadline);
      record.set(closedLoop, achieved);
      return { lower: 0, upper: costOf(specification, achieved) };
    } catch (error) {
      if (error instanceof PeakgainError) return { lower: 0, upper: Infinity };
      throw error;
    }
  };
}
