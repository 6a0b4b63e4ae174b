/** Uniform numbers in [0, 1), from a counter that is mixed by the last step of MurmurHash3. */
export function uniformFrom(seed: number): () => number {
  let counter = Math.imul(seed % 2 ** 32, 0x2545f491);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    const once = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    return (Math.imul(once ^ (once >>> 13), 0xc2b2ae35) >>> 0) / 2 ** 32;
  };
}
