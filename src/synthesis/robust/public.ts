export { type RobustDesign, type RobustOptions, synthesizeRobust } from "./synthesize.js";
