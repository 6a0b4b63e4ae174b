export { readLaw, writeLaw } from "./json.js";
export { type LawCOptions, lawToC } from "./to-c.js";
