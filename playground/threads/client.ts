// The page's end of the threads.
import highsAddress from "highs/runtime?url";
import { configure } from "peakgain/worker";
import { decode } from "../../src/engine/decode.js";
import { connect } from "../../src/worker/protocol.js";
import Thread from "./entry.js?worker&inline";
import { type Answer, DIGEST_THREAD, type DigestSide, type Digests } from "./protocol.js";

/** Points `peakgain/worker` at the thread and the solver that are built into the page. */
export function configureThreads(): void {
  // Fetching so long a data address would hold up the page several times as long.
  const highsWasm = decode(highsAddress.slice(highsAddress.indexOf(",") + 1));
  configure({ highsWasm, createWorker: () => new Thread() });
}

interface DigestThread {
  run(name: keyof Digests, args: unknown[]): Promise<Answer>;
  stop(): void;
}

const idle: DigestThread[] = [];

function startThread(): DigestThread {
  const worker = new Thread({ name: DIGEST_THREAD });
  const far = connect<DigestSide, object>(worker, {});
  const stop = (): void => {
    far.$close(new Error("The thread stopped before it had an answer."));
    worker.terminate();
  };
  worker.addEventListener("error", stop);
  return { run: (name, args) => far.run(name, args), stop };
}

/** Runs one of the digests on a thread, which an abort ends. */
export async function digest<Name extends keyof Digests>(
  signal: AbortSignal,
  name: Name,
  ...args: Parameters<Digests[Name]>
): Promise<ReturnType<Digests[Name]>> {
  signal.throwIfAborted();
  const thread = idle.pop() ?? startThread();
  signal.addEventListener("abort", thread.stop);
  const answer = await thread.run(name, args).finally(() => signal.removeEventListener("abort", thread.stop));
  idle.push(thread);
  if ("message" in answer) throw new Error(answer.message);
  return answer.value as ReturnType<Digests[Name]>;
}
