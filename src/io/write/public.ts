export { type COptions, toC } from "./to-c.js";
export { type WriteOptions, writeSystem } from "./write-system.js";
