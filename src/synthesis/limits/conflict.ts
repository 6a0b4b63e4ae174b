// Which limits no linear controller can keep together.

import type { Assessment } from "../../analysis/limits/assess.js";
import { range } from "../../linalg/matrix.js";
import { secondsLeft, unlessAborted } from "../attempts.js";
import { startingRatios, within } from "./models.js";
import { steadyRatios, swingsAt } from "./offsets.js";
import { designAtSamples } from "./scaled-design.js";
import type { Search } from "./search.js";
import { steadyRatio } from "./steady.js";

/**
 * The design without one of the limits gets some effort, or this many times that of the whole search, if that is more.
 * Such a design is often singular, and only its lower bound counts.
 */
const PATIENCE = { least: 1, factor: 2 };

/**
 * Drops one limit after another, the least strained first, for as long as the rest is still proved impossible. So the
 * signals that remain are in conflict for certain, though a proof for fewer of them may exist.
 */
export async function conflictOf(search: Search, best: Assessment): Promise<number[]> {
  const { brief, lower, inner, offsets, wiring, swings, job } = search;
  const { signal } = search.settings;
  const [{ specification }, { ratios }] = [brief, best];
  const lone = [startingRatios(specification, wiring), offsets ? steadyRatios(offsets) : []]
    .map((least) => least.findIndex((ratio) => ratio >= 1 + 1e-9))
    .find((index) => index >= 0);
  if (lone !== undefined) return [lone];
  const allowances = offsets ? swingsAt(offsets, 1) : swings;
  const tolerance = Math.max(1e-3, Math.min(0.1, (lower - 1) / 3));
  const patience = Math.max(PATIENCE.least, PATIENCE.factor * job.effort.spent);
  let kept = range(ratios.length);
  for (const dropped of [...kept].sort((a, b) => ratios[a].upper - ratios[b].upper)) {
    const rest = kept.filter((i) => i !== dropped);
    if (rest.length === 0 || job.expired) break;
    if (((await steadyRatio(brief, best, rest, job).catch(unlessAborted)) ?? 0) > 1) {
      kept = rest;
      continue;
    }
    const settings = { tolerance, timeLimit: secondsLeft(job.deadline), effort: job.effort.upTo(patience), signal };
    const found = await designAtSamples(brief, within(inner, allowances, rest), settings).catch(unlessAborted);
    if (found && found.lower > 1) kept = rest;
  }
  return kept;
}
