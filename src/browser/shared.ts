// What must exist once in a page, whichever scripts of the browser build it loads.
export * from "../errors.js";
export * from "../solvers/highs-source.js";
