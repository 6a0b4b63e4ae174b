export { hullOfCuts, hullOfImage, hullOfPoints, largestProducts, sections } from "./oracles";
export { dropRedundant, supportBounds } from "./support";
export { zonotopeWeights } from "./zonotope";
