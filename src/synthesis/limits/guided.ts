// The design for a specification that is no l1 problem as it stands: a few l1 designs, each guided by the last.
import { isCentred, isPersistent } from "../../analysis/limits/assess.js";
import { isFree } from "../../analysis/limits/persistent.js";
import type { Partitioned } from "../../model/plant.js";
import { unlessAborted } from "../attempts.js";
import { broadModel, innerModel, startingRatios } from "./models.js";
import { fixedOffsets, type Offsets, ratiosFor, steadyRatios, swingsAt } from "./offsets.js";
import { type Attempt, type Candidate, LAGS, ROUGH, type Search } from "./search.js";

const MAX_ROUNDS = 5;
/** The share of the ratio that too short a lag may hide. */
const LITTLE = 0.05;
/** With peaks between the samples that are this many times those at them, even a guide has to look there. */
const COARSE = 1.1;
/** The shares of the initial state that come back in every period, for the models to try. */
const INITIAL_SHARES = [0.3, 0.03];
const SIMPLER =
  "With initial states, or a disturbance with a rate limit or a range that is not centred, the lower bound comes from a simpler problem.";

/** Returns the seconds that the slowest lag needs. */
async function lengthenLags(search: Search, first: Candidate, guide: Attempt): Promise<number> {
  const { brief, wiring, swings } = search;
  const modelFor = (samples: number): Partitioned => innerModel(brief.specification, wiring, samples * brief.dt);
  let [last, stage] = [first, 0];
  while (LAGS[stage] < Infinity && !brief.specification.sources.every(isFree) && !search.isOver) {
    const [seen, whole] = [search.inner, modelFor(Infinity)].map((model) => search.sizes(model, last));
    if (seen.every((size, i) => whole[i] - size <= LITTLE * last.assessment.upper * swings[i])) break;
    search.inner = modelFor(LAGS[++stage]);
    const next = await search.design(search.inner, swings, guide).catch(unlessAborted);
    if (!next) break;
    search.raise(next.lower);
    last = next;
  }
  return LAGS[stage] * brief.dt;
}

/** Bisects on the ratio. Each design moves both bounds towards the guess. */
async function moveLimits(search: Search, offsets: Offsets, attempt: Attempt): Promise<void> {
  search.raise(...steadyRatios(offsets));
  const share = 1 - search.settings.tolerance;
  let ceiling = search.upper;
  for (let round = 0; round < 2 * MAX_ROUNDS && !search.isOver && search.lower < share * ceiling; round++) {
    const gap = ceiling - search.lower;
    const swings = swingsAt(offsets, ceiling - gap / 2);
    const found = await search.design(search.inner, swings, attempt).catch(unlessAborted);
    if (!found) return;
    const [least, most] = [found.lower, found.upper].map((scale) => swings.map((swing) => scale * swing));
    search.raise(Math.min(...ratiosFor(offsets, least)));
    ceiling = Math.min(ceiling, search.upper, Math.max(...ratiosFor(offsets, most)));
    if (ceiling - search.lower > 0.8 * gap) return;
  }
}

/** Gives each signal the allowance that makes the model agree with the truth on the last candidate. */
async function reweigh(search: Search, model: Partitioned, rounds: number, guide: Attempt): Promise<void> {
  const after = async (known: Candidate): Promise<Candidate> => {
    const { ratios, upper } = known.assessment;
    const allowances = search
      .sizes(model, known)
      .map((size, i) => (size > 0 && ratios[i].upper > 1e-6 * upper ? size / ratios[i].upper : search.swings[i]));
    return search.design(model, allowances, guide);
  };
  let [last, record] = [search.best ?? null, Infinity];
  for (let round = 0; last && round < rounds && !search.isOver; round++) {
    last = await after(last).catch(unlessAborted);
    if (!last) return;
    const { upper } = last.assessment;
    const agrees = upper < (1 + ROUGH) * last.upper;
    if (agrees || upper > (1 - ROUGH) * record || (round > 0 && upper > 1.2 * search.upper)) return;
    record = upper;
  }
}

/** Returns how to design from here on. */
async function improve(search: Search, first: Candidate, rough: Attempt): Promise<Attempt> {
  const { brief, wiring, swings, offsets, settings } = search;
  const { specification, dt } = brief;
  search.raise(...startingRatios(specification, wiring));
  await search.raiseToSteadyState(first);
  const isCoarse = search.sizes(search.inner, first).some((size, i) => size > COARSE * first.upper * swings[i]);
  const guide = { ...rough, betweenSamples: isCoarse };
  if (offsets && isPersistent(specification)) {
    await moveLimits(search, offsets, { tolerance: 0.7 * settings.tolerance, share: 0.3, betweenSamples: true });
    return guide;
  }
  search.reason = SIMPLER;
  const longest = await lengthenLags(search, first, guide);
  if (offsets && !isCentred(specification)) await moveLimits(search, offsets, guide);
  for (const share of wiring.initial.cols > 0 ? INITIAL_SHARES : [0]) {
    const push = specification.dt > 0 ? share : share / dt;
    await reweigh(search, broadModel(specification, wiring, longest, push), MAX_ROUNDS, guide);
  }
  await reweigh(search, search.inner, MAX_ROUNDS, guide);
  return guide;
}

export async function designGuided(search: Search): Promise<Candidate> {
  const { tolerance, maxOrder } = search.settings;
  const rough = { tolerance: Math.max(tolerance, ROUGH), share: 0.2 };
  const first = await search.design(search.inner, search.swings, { ...rough, share: 0.4 });
  search.raise(first.lower);
  search.offsets = fixedOffsets(search.brief, first.assessment);
  const guide = (await improve(search, first, rough).catch(unlessAborted)) ?? rough;
  const free = search.best ?? first;
  search.limitOrder();
  if (search.best) return search.best;
  const reduced = await search.design(free.model, free.allowances, { ...guide, share: 0.7 });
  const { upper } = free.assessment;
  if (search.upper > (1 + 3 * ROUGH) * upper) await reweigh(search, free.model, 1, guide);
  if (search.upper > (1 + ROUGH) * upper || !search.reason)
    search.reason = `The order is limited to ${maxOrder}. A controller of order ${free.K.A.rows} reaches ${upper.toPrecision(4)}.`;
  return search.best ?? reduced;
}
