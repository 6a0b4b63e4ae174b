/** The host's clock in milliseconds, on the scale of every `deadline` argument. */
export declare function now(): f64;

/** Throws in the host and never returns. */
export declare function outOfMemory(): void;
