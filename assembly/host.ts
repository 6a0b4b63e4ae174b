/** The host's clock in milliseconds, on the scale of every `deadline` argument. */
export declare function now(): f64;

/** Throws in the host and never returns. */
export declare function outOfMemory(): void;

/** Throws in the host if the caller has set a time for that and it has passed. For steps that have no partial result. */
export declare function checkpoint(): void;
