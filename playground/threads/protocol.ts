import type { DIGESTS } from "./digests.js";

export const DIGEST_THREAD = "digest";

export type Digests = typeof DIGESTS;
export type Answer = { value: unknown } | { message: string };

export interface DigestSide {
  run(name: keyof Digests, args: unknown[]): Answer;
}
