export { sweepSubintervals } from "./sweep";
