// The owner's end of one thread.
import type { BirpcReturn } from "birpc";
import { PeakgainError } from "../errors.js";
import { type HighsSetting, highsSetting, NO_SETTING } from "../solvers/highs-source.js";
import type { Progress } from "../solvers/job.js";
import { type AnyWorker, connect, type OwnerSide, type Request, type ThreadSide } from "./protocol.js";
import { startWorker } from "./start.js";

/** Milliseconds in which a thread must load, over a slow network too. */
const START_LIMIT = 120_000;

function reasonFor(event: unknown): string {
  const { message } = Object(event) as { message?: string };
  return message?.replace(/\.$/, "") || (typeof event === "number" ? "it ended" : "its script did not load");
}

export class ThreadHandle {
  readonly #worker: AnyWorker;
  readonly #far: BirpcReturn<ThreadSide, OwnerSide>;
  #highs: HighsSetting = NO_SETTING;
  #onProgress: ((progress: Progress) => void) | undefined;

  private constructor(worker: AnyWorker, loaded: () => void) {
    this.#worker = worker;
    this.#far = connect<ThreadSide, OwnerSide>(worker, {
      loaded,
      progress: (progress) => this.#onProgress?.(progress),
    });
    const fail = (event: unknown): void => this.close(reasonFor(event));
    if ("on" in worker) for (const event of ["error", "messageerror", "exit"]) worker.on(event, fail);
    else for (const event of ["error", "messageerror"]) worker.addEventListener(event, fail);
  }

  /** A thread that has loaded the library. */
  static async start(): Promise<ThreadHandle> {
    let deadline: ReturnType<typeof setTimeout> | undefined;
    try {
      return await new Promise((resolve, reject) => {
        const thread = new ThreadHandle(startWorker(), () => resolve(thread));
        thread.#far.ready().then(() => resolve(thread), reject);
        deadline = setTimeout(() => thread.close("its script did not answer"), START_LIMIT);
      });
    } catch (cause) {
      const message = `A worker could not be started: ${reasonFor(cause)}. Say how with configure({ createWorker }).`;
      throw new PeakgainError("solver-failed", message, { cause });
    } finally {
      clearTimeout(deadline);
    }
  }

  get closed(): boolean {
    return this.#far.$closed;
  }

  async run(request: Request, onProgress: (progress: Progress) => void): Promise<unknown> {
    const changed = highsSetting() === this.#highs ? undefined : highsSetting();
    this.#highs = highsSetting();
    this.#onProgress = onProgress;
    this.#worker.ref?.();
    const reply = await this.#far.run(request, changed).catch((cause: unknown) => {
      throw new PeakgainError("solver-failed", `The worker was lost during ${request.name}: ${reasonFor(cause)}.`, {
        cause,
      });
    });
    if ("value" in reply) return reply.value;
    throw new PeakgainError(reply.code, reply.message, { details: reply.details });
  }

  /** Asks an optimisation to stop. Any other call does not hear it. */
  abort(): void {
    if (!this.closed) void this.#far.abort.asEvent();
  }

  /** Lets Node exit although the thread lives. */
  rest(): void {
    this.#worker.unref?.();
  }

  close(reason = "it was stopped"): void {
    this.#far.$close(new Error(reason));
    this.#worker.terminate();
  }
}
