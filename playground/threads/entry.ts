// The one script of every thread, so that the page holds the library only once. The thread's name gives its role.
import { createBirpc } from "birpc";
import { DIGESTS } from "./digests.js";
import { type Answer, DIGEST_THREAD, type DigestSide } from "./protocol.js";

function run(name: keyof typeof DIGESTS, args: unknown[]): Answer {
  try {
    return { value: (DIGESTS[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { message: error instanceof Error ? error.message : String(error) };
  }
}

if (self.name === DIGEST_THREAD) {
  createBirpc<object, DigestSide>(
    { run },
    {
      post: (message) => postMessage(message),
      on: (receive) => addEventListener("message", ({ data }) => receive(data)),
    },
  );
} else {
  void import("peakgain/worker/thread");
}
