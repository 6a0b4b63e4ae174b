// The threads that all calls share. They start when calls wait, and end when none has come for a while.
import { abortError, type Progress } from "../solvers/job.js";
import { whenAborted } from "./abort.js";
import type { Request } from "./protocol.js";
import { poolSize } from "./start.js";
import { ThreadHandle } from "./thread-handle.js";

export interface Task {
  readonly request: Request;
  readonly signals: readonly AbortSignal[];
  readonly onProgress?: (progress: Progress) => void;
}

interface Waiting {
  begin(thread: ThreadHandle): void;
  fail(error: unknown): void;
}

/** Milliseconds that an aborted call has to end by itself. It saves starting a thread, which takes about as long. */
const PATIENCE = 250;
const IDLE_LIFE = 60_000;

const queue: Waiting[] = [];
/** Each idle thread, with the timer that ends it. */
const idle = new Map<ThreadHandle, ReturnType<typeof setTimeout>>();
let busy = 0;
let starting = 0;
/** Of the busy threads, those whose call was aborted. */
let leaving = 0;

function release(thread: ThreadHandle): void {
  const timer = setTimeout(() => {
    idle.delete(thread);
    thread.close();
  }, IDLE_LIFE);
  timer.unref?.();
  thread.rest();
  idle.set(thread, timer);
  dispatch();
}

async function grow(): Promise<void> {
  starting++;
  const thread = await ThreadHandle.start().catch((error: unknown) => ({ error }));
  starting--;
  if (thread instanceof ThreadHandle) return release(thread);
  // The calls can still be served by the threads that there are, if any.
  if (busy + starting === 0) for (const waiting of queue.splice(0)) waiting.fail(thread.error);
}

function dispatch(): void {
  // The last to rest is the warmest, and taking it lets the spare ones end.
  for (const [thread, timer] of [...idle].reverse()) {
    if (queue.length === 0 || busy >= poolSize()) break;
    idle.delete(thread);
    clearTimeout(timer);
    if (!thread.closed) queue.shift()?.begin(thread);
  }
  while (queue.length > starting + leaving && busy + starting < poolSize()) void grow();
}

/** Runs a task on the first free thread. An abort rejects at once, whatever the thread is doing. */
export function submit({ request, signals, onProgress }: Task): Promise<unknown> {
  return new Promise((resolve, reject) => {
    let running: ThreadHandle | undefined;
    let deadline: ReturnType<typeof setTimeout> | undefined;
    const onAbort = (): void => fail(abortError(signals.find(({ aborted }) => aborted)));
    const subscriptions = signals.map((signal) => whenAborted(signal, onAbort));
    const unlisten = (): void => {
      for (const end of subscriptions) end();
    };

    function fail(error: unknown): void {
      unlisten();
      reject(error);
      if (queue.includes(waiting)) queue.splice(queue.indexOf(waiting), 1);
      if (!running) return;
      leaving++;
      running.abort();
      deadline = setTimeout(() => running?.close(), PATIENCE);
    }

    function report(progress: Progress): void {
      try {
        if (deadline === undefined) onProgress?.(progress);
      } catch (error) {
        if (deadline === undefined) fail(error);
      }
    }

    async function begin(thread: ThreadHandle): Promise<void> {
      running = thread;
      busy++;
      await thread.run(request, report).then(resolve, reject);
      unlisten();
      busy--;
      if (deadline !== undefined) leaving--;
      clearTimeout(deadline);
      release(thread);
    }

    const waiting: Waiting = { begin, fail };
    if (signals.some(({ aborted }) => aborted)) return onAbort();
    queue.push(waiting);
    dispatch();
  });
}
