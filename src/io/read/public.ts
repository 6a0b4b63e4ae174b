export { type ReadOptions, readSystem } from "./read-system.js";
