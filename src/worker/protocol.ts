// What a thread and its owner say to each other.
import { type BirpcReturn, createBirpc } from "birpc";
import type { ErrorCode } from "../errors.js";
import type { HighsSetting } from "../solvers/highs-source.js";
import type { Progress } from "../solvers/job.js";

export interface Request {
  /** The name of a public function. */
  readonly name: string;
  readonly args: unknown[];
  /** For an optimisation: which argument holds its options, and whether anyone wants its progress. */
  readonly job?: { readonly at: number; readonly watched: boolean };
}

/** An error crosses as data, because cloning one drops its class and its code. */
export type Reply = { value: unknown } | { code: ErrorCode; message: string; details?: Record<string, unknown> };

export interface ThreadSide {
  /** Answers once the library has loaded. */
  ready(): void;
  /** `highs` is sent only when it has changed. */
  run(request: Request, highs?: HighsSetting): Promise<Reply>;
  abort(): void;
}

export interface OwnerSide {
  /** For a script that starts listening late, and so misses `ready`. */
  loaded(): void;
  progress(progress: Progress): void;
}

/** A Web Worker or a Node worker thread. */
export type AnyWorker = { postMessage(message: unknown): void; terminate(): unknown; ref?(): void; unref?(): void } & (
  | { on(event: string, listener: (data: unknown) => void): unknown }
  | { addEventListener(event: string, listener: (event: Event) => void): void }
);

type WithoutControl<T> = T extends unknown ? Omit<T, "terminate"> : never;

/** Either end of a thread. */
export type Port = WithoutControl<AnyWorker>;

interface NodeThreads {
  readonly Worker: new (script: URL, options: { execArgv: string[] }) => AnyWorker;
  readonly parentPort: Port | null;
}

export function connect<Far extends object, Near extends object>(port: Port, near: Near): BirpcReturn<Far, Near> {
  return createBirpc<Far, Near>(near, {
    post: (message: unknown) => port.postMessage(message),
    on: (receive) =>
      "on" in port
        ? port.on("message", receive)
        : port.addEventListener("message", (event) => receive((event as MessageEvent).data)),
    timeout: -1,
  });
}

/** Node's threads, and nothing in a browser. An import would make bundlers look for the module. */
export function nodeThreads(): NodeThreads | undefined {
  return globalThis.process?.getBuiltinModule?.("node:worker_threads");
}
