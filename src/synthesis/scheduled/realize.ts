import type { Realization } from "../../engine/response.js";
import { blocks, identity, range, zeros } from "../../linalg/matrix.js";
import { inSeries } from "../../linalg/realization.js";
import { onSignals } from "../../model/lft.js";
import { channelSize, type Lft, type LftPlant } from "../../model/uncertain.js";

/**
 * The scheduled controller for u = K (y, w0) and an estimator from (w0, y, u) to z0. Its loop w0 = Delta z0 is the one
 * linear system to which Definitions 4.1 to 4.5 of Rieber 2007 come down. The states of K come first.
 */
export function realized(K: Realization, estimator: Realization, { parameters, dt, nmeas, ncon }: LftPlant): Lft {
  const r = channelSize(parameters);
  const known = r + nmeas;
  const { A, B, C, D } = onSignals(K, range(ncon), [...range(r, nmeas), ...range(nmeas)]);
  const signals = { A, B, C: blocks([zeros(known, A.rows)], [C]), D: blocks([identity(known)], [D]) };
  const outputs = {
    ...estimator,
    C: blocks([estimator.C], [zeros(ncon, estimator.A.rows)]),
    D: blocks([estimator.D], [zeros(ncon, known), identity(ncon)]),
  };
  return { system: inSeries(signals, outputs), parameters, dt };
}
