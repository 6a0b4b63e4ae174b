// The main entry point in full, which the browser build fetches at the first optimisation.
export * from "../index.js";
