// A delay is made part of the system where its meaning is certain, and refused everywhere else.
import { invalid, PeakgainError } from "../../../errors.js";
import { range } from "../../../linalg/matrix.js";
import { series } from "../../../model/connect.js";
import { MAX_STATES, requireWithin } from "../../../model/limits.js";
import type { Model } from "../../../model/model.js";
import type { System, TransferFunction } from "../../../model/types.js";
import { isDelayName, normalized } from "../names.js";
import { shown } from "../value.js";
import type { Scope } from "./choose.js";
import { asNumbers, countOf } from "./shapes.js";

/** Delays in samples: one for all channels, or one for each. */
type Lags = number[];

/** The keys of delays that are not zero. Loose matrices may also be meant to have those of the structs around them. */
function delaysIn(scope: Scope | undefined): string[] {
  if (!scope) return [];
  const { struct } = scope;
  const own = [...struct.fields].flatMap(([key, value]) => {
    // The first versions of MATLAB's model objects call the input delay Td.
    if (!isDelayName(normalized(key)) && !(struct.type && key === "Td")) return [];
    const isNone = !value || (countOf(value) !== undefined && asNumbers(value, key).every((x) => x === 0));
    return isNone ? [] : [key];
  });
  return struct.type ? own : [...own, ...delaysIn(scope.outer)];
}

function refused(key: string): PeakgainError {
  return new PeakgainError(
    "unsupported",
    `The file has a delay in ${shown(key)}, which would be lost. Make it part of the model before saving: in MATLAB, ` +
      "absorbDelay(sys) in discrete time, and pade(sys, order) or absorbDelay(c2d(sys, Ts)) in continuous time.",
  );
}

/** diag(z^-lag) on `count` channels. */
function shifts(lags: Lags, count: number, dt: number): TransferFunction {
  const table = (diagonal: (i: number) => number[], other: number): number[][][] =>
    range(count).map((i) => range(count).map((j) => (i === j ? diagonal(i) : [other])));
  const power = (i: number): number[] => [1, ...new Array<number>(lags[i % lags.length]).fill(0)];
  return { num: table(() => [1], 0), den: table(power, 1), dt };
}

/**
 * The system with the delays of its model object, which in discrete time count samples. A single transfer function
 * keeps its form, and anything else gets more states.
 */
export function withDelays(system: System, scope: Scope, { dt, inputs, outputs }: Model): System {
  let result = system;
  for (const key of delaysIn(scope)) {
    const name = normalized(key);
    const isOutput = name === "outputdelay";
    const isInput = name === "inputdelay" || (name === "iodelay" && inputs * outputs === 1);
    if (!scope.struct.type || dt === 0 || !(isInput || isOutput)) throw refused(key);
    const lags = asNumbers(scope.struct.get(key), key);
    const count = isOutput ? outputs : inputs;
    if (![1, count].includes(lags.length) || !lags.every((lag) => Number.isInteger(lag) && lag >= 0)) {
      throw invalid(`${shown(key)} must be a whole number of samples, or one for each of ${count} channels.`);
    }
    const total = lags.reduce((sum, lag) => sum + lag, 0) * (count / lags.length);
    requireWithin(total, MAX_STATES, `The number of states for ${shown(key)}`);
    if ("den" in result && !Array.isArray(result.den[0]) && inputs * outputs === 1) {
      result = { ...result, den: [...(result.den as number[]), ...new Array<number>(total).fill(0)] };
    } else {
      const lag = shifts(lags, count, dt);
      result = isOutput ? series(result, lag) : series(lag, result);
    }
  }
  return result;
}
