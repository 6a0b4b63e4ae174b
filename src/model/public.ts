export { delay, type FeedbackOptions, feedback, parallel, series } from "./connect.js";
export { dcGain, frequencyResponse } from "./frequency-response.js";
export { type MinimalOptions, minimal } from "./minimal.js";
export { mixedSensitivity, type SensitivityWeights } from "./mixed-sensitivity.js";
export { atParameters, toLft } from "./parameters.js";
export { stepResponse } from "./response.js";
export { toTransferFunction } from "./transfer-function.js";
export type { ExplicitLft } from "./uncertain.js";
export { zeros } from "./zeros.js";
