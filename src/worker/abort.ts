const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Returns how to stop listening. A signal gets one real listener however many calls share it, for Node warns at ten. */
export function whenAborted(signal: AbortSignal, listener: () => void): () => void {
  const known = listeners.get(signal);
  const all = known ?? new Set();
  if (!known) {
    listeners.set(signal, all);
    signal.addEventListener("abort", () => {
      for (const each of all) each();
    });
  }
  all.add(listener);
  return () => all.delete(listener);
}
