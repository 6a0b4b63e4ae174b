// Branch and bound over the scales. Each Q step leaves a cut that holds for all scales, so few of them are needed.
import type { Job } from "../../solvers/job.js";
import type { Cut } from "./fixed-scale.js";
import { optional, type ScaleSearch } from "./iteration.js";
import { type Box, isOpen, relax } from "./relaxation.js";

export const MAX_BRANCHED_BLOCKS = 3;

interface Node {
  readonly box: Box;
  /** No loop with its scales in the box has a smaller gain. */
  readonly lower: number;
}

/** The search ends after this many Q steps or boxes, by the number of blocks. */
const MAX_STEPS = [2, 150, 200, 300];
const MAX_BOXES = [4, 400, 1200, 1200];
/** A zero on the unit circle makes a cut this many times dearer. */
const CIRCLE_COST = 3;
/** A range that ends at 0 or infinity is split this factor away from its other end. */
const STRIDE = 3;
/** Scales further than this factor from the reference are not told apart. */
const REACH = 1e6;
/** For the tolerances of the linear programs. */
const LP_ERROR = 3e-7;

function middle({ min, max }: Box[number]): number {
  if (max === Infinity) return min === 0 ? 1 : Math.max(STRIDE * min, min ** 1.5);
  return min === 0 ? Math.min(max / STRIDE, max ** 1.5) : Math.sqrt(min * max);
}

/** Splits the widest closed range, or else the open one that starts nearest to the reference. Empty if none is left. */
function halves(box: Box, open: boolean): Box[] {
  const widths = box.map((own) => {
    if (isOpen(own) !== open) return 0;
    return open ? 1 / Math.max(own.min, 1 / own.max, 0.5) - 1 / REACH : Math.log(own.max / own.min) - 1e-6;
  });
  const widest = widths.indexOf(Math.max(...widths));
  if (!(widths[widest] > 0)) return [];
  const cut = middle(box[widest]);
  return [{ max: cut }, { min: cut }].map((end) => box.map((own, j) => (j === widest ? { ...own, ...end } : own)));
}

/**
 * A gain that no stabilising controller beats. Better loops that turn up on the way are left in `search`. With a
 * `ceiling`, the search only settles whether any gain is below that.
 */
export async function branchAndBound(
  search: ScaleSearch,
  job: Job,
  report: (lower: number) => void,
  ceiling = Infinity,
): Promise<number> {
  const reference = search.scales;
  const blocks = reference.signals.length;
  const target = (): number => Math.min(ceiling * (1 + search.tolerance), search.gain * (1 - 0.6 * search.tolerance));
  const cuts: Cut[] = [];
  let [steps, settled] = [0, Infinity];
  const addCut = async (point: Box): Promise<void> => {
    const [inputs, signals] = (["min", "max"] as const).map((end) =>
      point.map((own, j) => own[end] * reference.signals[j]),
    );
    const step = await optional(search.step({ signals, gain: target(), ...(point.some(isOpen) && { inputs }) }, job));
    const cut = step && (await optional(step.cut()));
    steps += cut && step.inner ? 1 : CIRCLE_COST;
    if (cut && cut.least > 0) cuts.push(cut);
  };
  const bound = async (box: Box): Promise<{ gain: number; signals: number[] }> => {
    const relaxed = cuts.length > 0 ? await relax(cuts, reference, box, job) : null;
    return {
      gain: (relaxed?.gain ?? 0) * reference.gain * (1 - LP_ERROR),
      signals: relaxed?.signals ?? box.map(middle),
    };
  };
  await addCut(reference.signals.map(() => ({ min: 1, max: 1 })));

  const open: Node[] = [{ box: reference.signals.map(() => ({ min: 0, max: Infinity })), lower: 0 }];
  const lowest = (): number => Math.min(settled, search.gain, ...open.map((node) => node.lower));
  const isAnswered = (): boolean => ceiling < Infinity && search.gain < ceiling;
  for (let boxes = 0; boxes < MAX_BOXES[blocks] && !job.expired && !isAnswered(); boxes++) {
    const node = open.sort((a, b) => b.lower - a.lower).pop();
    if (!node) break;
    const relaxed = node.lower < target() ? await bound(node.box) : null;
    let lower = Math.max(node.lower, relaxed?.gain ?? 0);
    if (!relaxed || lower >= target()) {
      settled = Math.min(settled, lower);
      continue;
    }
    // The cuts are tested where the relaxation is lowest. If they are good there, the box is too wide.
    const point = node.box.map((own, j) => (isOpen(own) ? own : { min: relaxed.signals[j], max: relaxed.signals[j] }));
    let modelled = (await bound(point)).gain;
    if (modelled < target() && steps < MAX_STEPS[blocks]) {
      const before = search.gain;
      await addCut(point);
      if (search.gain < before * (1 - search.tolerance)) await optional(search.descend(job));
      modelled = (await bound(point)).gain;
      lower = Math.max(lower, (await bound(node.box)).gain);
      report(Math.min(lower, lowest()));
      if (modelled >= target() || search.gain < before) {
        open.push({ ...node, lower });
        continue;
      }
    }
    const lacksCuts = modelled < target() && modelled - lower < 0.2 * (target() - lower);
    const parts = halves(node.box, lacksCuts && node.box.some(isOpen));
    // The lowest box caps the bound, so the search ends if nothing can raise it.
    const isStuck = parts.length === 0 || (lacksCuts && steps >= MAX_STEPS[blocks]);
    if (isStuck && lower <= lowest()) return lower;
    if (isStuck) open.push({ ...node, lower });
    else open.push(...parts.map((box) => ({ box, lower })));
  }
  return lowest();
}
