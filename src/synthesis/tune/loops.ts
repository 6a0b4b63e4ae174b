// A plant with the controller's states drawn into it, so that any controller is the static gain [Ak Bk; Ck Dk].
import type { OpenLoop } from "../../engine/gradients.js";
import type { Realization } from "../../engine/response.js";
import { blockDiagonal, blocks, identity, zeros } from "../../linalg/matrix.js";
import { connectedStates, onStates } from "../../linalg/realization.js";
import { inUnits, naturalUnits, stateUnits } from "../../linalg/state-scaling.js";
import { partition } from "../../model/plant.js";

/** The last `ny` outputs of `system` are measured, and its last `nu` inputs are controls. */
export function openLoop(system: Realization, ny: number, nu: number, order: number, discrete: boolean): OpenLoop {
  const connected = onStates(system, connectedStates(system));
  const scaled = inUnits(connected, stateUnits(connected, naturalUnits(connected).states));
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = partition(scaled, ny, nu);
  const [n, nz, nw] = [A.rows, D11.rows, D11.cols];
  return {
    direct: blocks([A, zeros(n, order), B1], [zeros(order, n + order + nw)], [C1, zeros(nz, order), D11]),
    into: blocks([zeros(n, order), B2], [identity(order), zeros(order, nu)], [zeros(nz, order), D12]),
    from: blocks([zeros(order, n), identity(order), zeros(order, nw)], [C2, zeros(ny, order), D21]),
    through: blockDiagonal(zeros(order, order), D22),
    states: n + order,
    discrete,
  };
}
