export { eigenbasis, schurForm } from "./decompositions";
export { largestSingularValues } from "./largest-singular-value";
export { gramianRows, lyapunovCertificate, squaredH2Norm } from "./lyapunov";
export { ratioResponse } from "./ratio-response";
export { refinedSolve } from "./refined-solve";
export { responseSensitivity, stateResponse } from "./state-response";
