// All that a command can draw.
export { closingBounds } from "./closing.js";
export { worstCorner } from "./corners.js";
export { heldWorstCase } from "./held-loop.js";
export { lawWorstCase } from "./law.js";
export { limitBars } from "./limits.js";
export { page } from "./page.js";
export { quantizedWorstCase } from "./quantized.js";
export { specificationPanels } from "./specification.js";
export { loopWorstCase, staticWorstCase, worstCase } from "./worst-case.js";
