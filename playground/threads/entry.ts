// The one script of every thread, so that the page holds the library only once. The thread's name gives its role.
import { connect } from "../../src/worker/protocol.js";
import { messageOf } from "../view/dom.js";
import { DIGESTS } from "./digests.js";
import { type Answer, DIGEST_THREAD, type DigestSide } from "./protocol.js";

function run(name: keyof typeof DIGESTS, args: unknown[]): Answer {
  try {
    return { value: (DIGESTS[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { message: messageOf(error) };
  }
}

if (self.name === DIGEST_THREAD) {
  connect<object, DigestSide>(globalThis, { run });
} else {
  void import("peakgain/worker/thread");
}
