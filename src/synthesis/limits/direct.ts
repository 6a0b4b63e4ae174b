// The design for a specification that is an l1 problem as it stands.
import { isCentred, isPersistent } from "../../analysis/limits/assess.js";
import type { Specification } from "../../analysis/limits/parse.js";
import { unlessAborted } from "../attempts.js";
import { type Candidate, ROUGH, type Search } from "./search.js";

/** A design that only has to reach a known lower bound gets some effort, and this many times the rough one's. */
const PATIENCE = { least: 0.5, factor: 4 };

export function isDirect(specification: Specification): boolean {
  return isPersistent(specification) && isCentred(specification);
}

/**
 * Often the binding limit is that of a control which has to balance a constant disturbance. The l1 design's own lower
 * bound then closes very slowly, so a rough design looks for that case first. Returns the effort worth spending.
 */
async function scout(search: Search): Promise<number> {
  const rough = await search.design(search.inner, search.swings, { tolerance: ROUGH, share: 0.3 }).catch(unlessAborted);
  if (rough) await search.raiseToSteadyState(rough);
  if (!rough || search.lower <= rough.lower) return Infinity;
  return PATIENCE.least + PATIENCE.factor * search.job.effort.spent;
}

export async function designDirectly(search: Search): Promise<Candidate> {
  const { brief, settings } = search;
  const patience = settings.tolerance < ROUGH / 2 && brief.integral.length === 0 ? await scout(search) : Infinity;
  search.limitOrder();
  if (search.best && search.isOver) return search.best;
  const found = await search.design(search.inner, search.swings, {
    tolerance: 0.99 * settings.tolerance,
    share: 0.9,
    patience,
    betweenSamples: true,
    isFaithful: true,
  });
  search.raise(found.lower);
  search.reason = found.reason;
  if (!search.isOver) await search.raiseToSteadyState(found);
  return search.best ?? found;
}
