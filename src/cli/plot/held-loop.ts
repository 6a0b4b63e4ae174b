// The worst case of a continuous plant under a digital controller, between the samples too.
import { sampledDataGain } from "../../analysis/sampled-data/gain.js";
import { type Loop, parseLoop } from "../../analysis/sampled-data/loop.js";
import type { SampledDataInput } from "../../analysis/sampled-data/worst-case.js";
import { present } from "../../engine/call.js";
import type { Realization } from "../../engine/response.js";
import { at, block, blocks, build, identity, product, setBlock, transpose, zeros } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import { withInstants } from "../sampled-loop.js";
import { CLOSE_ENOUGH, type History, historyPanels } from "./history.js";
import { note, type Panel } from "./picture.js";
import { requireAffordable, stepFor, stretch, switchingHistory } from "./switching.js";
import { LOOP_TITLE, type Scope } from "./worst-case.js";

const MAX_PERIODS = 200_000;

/** Between two samples, with the states (x, u). Its outputs are the one of z, and then x. */
function flowOf({ plant: { A, A2, B1, M, D11 } }: Loop, output: number): Realization {
  return {
    A: A2,
    B: blocks([B1], [zeros(A2.rows - A.rows, B1.cols)]),
    C: blocks([block(M, output, 0, 1, M.cols)], [block(identity(A2.rows), 0, 0, A.rows, A2.rows)]),
    D: blocks([block(D11, output, 0, 1, D11.cols)], [zeros(A.rows, D11.cols)]),
  };
}

function simulated(loop: Loop, output: number, signal: SampledDataInput): History {
  const { plant, system } = loop;
  const [n, size, h] = [plant.A.rows, system.A.rows, plant.h];
  const end = signal.times[signal.times.length - 1];
  requireWithin(Math.ceil(end / h), MAX_PERIODS, "The number of samples in the worst case");
  requireAffordable(signal.times.length + end / h, n);
  const flow = flowOf(loop, output);
  // At a sample: from the states and what the sampler sees of w, to the next states and (x, u).
  const sampler = blocks([system.A, system.B], [system.C, system.D]);
  const [times, values]: number[][] = [[], []];
  let state = zeros(size, 1);
  for (let k = 0; k * h < end; k++) {
    const seen = build(system.B.cols, 1, (j) => (j < n ? 0 : (signal.atSamples?.[k]?.[j - n] ?? 0)));
    const next = product(sampler, blocks([state], [seen]));
    const start = transpose(block(next, size, 0, flow.A.rows, 1));
    const period = stretch(flow, start, signal, [k * h, Math.min((k + 1) * h, end)], stepFor(end));
    period.times.forEach((time, row) => {
      times.push(time);
      values.push(at(period.outputs, row, 0));
    });
    state = block(next, 0, 0, size, 1);
    setBlock(state, 0, 0, transpose(block(period.outputs, period.outputs.rows - 1, 1, 1, n)));
  }
  return switchingHistory(output, withInstants(signal, h), times, values);
}

export function heldWorstCase(plant: Plant, controller: ExplicitStateSpace, upper: number, scope: Scope): Panel[] {
  const gain = sampledDataGain(plant, controller, { tolerance: CLOSE_ENOUGH / 2, timeLimit: scope.timeLimit });
  const signal = present(gain.worstCase ?? null);
  const spikes = signal.atSamples ? " A spike in an input is its value at a sampling instant." : "";
  return [
    ...historyPanels(simulated(parseLoop(plant, controller), gain.output ?? 0, signal), { upper, title: LOOP_TITLE }),
    note(`The controller takes a sample every ${controller.dt} s. The bound holds between the samples too.${spikes}`),
  ];
}
