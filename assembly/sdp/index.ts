export { semidefiniteMargins } from "./check";
export { symmetricSpectrum } from "./eigen";
export { semidefinite } from "./solve";
