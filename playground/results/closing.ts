// The card in which the two bounds of an optimisation close.
import type { Progress } from "peakgain";
import { note, present, warning } from "../view/dom.js";
import { figure } from "../view/figure.js";
import { bounds, headline } from "./bounds.js";
import type { Content, Sheet } from "./sheet.js";

interface Outcome {
  lower?: number;
  upper: number;
  converged?: boolean;
  reason?: string;
}

interface Search<Result> {
  /** What the bounds are on. */
  title: string;
  run(job: { signal: AbortSignal; onProgress: (progress: Progress) => void }): Promise<Result>;
  explain(result: Result): Content;
}

function closingFigure(history: readonly Progress[]): HTMLElement | false {
  const curve = (bound: "lower" | "upper") => ({
    label: `${bound} bound`,
    bound,
    values: history.map((step) => step[bound]),
    dots: true,
  });
  const steps = { label: "step", values: history.map((_, k) => k + 1), whole: true };
  return (
    history.length > 1 && figure(steps, { label: "bounds", short: true, curves: [curve("upper"), curve("lower")] })
  );
}

export async function closeBounds<Result extends Outcome>(sheet: Sheet, search: Search<Result>): Promise<Result> {
  const { signal } = sheet;
  const body = sheet.card(search.title, note("Looking for a first design…"));
  const history: Progress[] = [];
  const show = (head: HTMLElement | false, ...content: Content): void =>
    body.replaceChildren(...present([head && headline(head), ...content, closingFigure(history)]));
  const record = ({ lower, upper }: Progress): void => {
    const last = history.at(-1);
    if (Number.isFinite(upper) && (last?.lower !== lower || last.upper !== upper)) history.push({ lower, upper });
  };
  const soFar = (remark: string): void => {
    const last = history.at(-1);
    show(last !== undefined && bounds({ ...last, converged: false }), note(remark));
  };
  let frame = 0;
  const onProgress = (progress: Progress): void => {
    record(progress);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => soFar("The optimum lies between these bounds, which are still closing…"));
  };

  try {
    const result = await search.run({ signal, onProgress });
    const { lower = 0, upper, converged, reason } = result;
    record({ lower, upper });
    const why = reason ?? (converged === false && "The bounds hold, but they are wider than asked.");
    show(bounds({ lower, upper, converged }), ...search.explain(result), why && warning(why));
    return result;
  } catch (error) {
    if (signal.aborted)
      soFar(
        "Cancelled, so there is no design. A time limit or a larger tolerance ends the search with the best one so far.",
      );
    else body.parentElement?.remove();
    throw error;
  } finally {
    cancelAnimationFrame(frame);
  }
}
