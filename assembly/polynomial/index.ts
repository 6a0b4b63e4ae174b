export { divideByFourier } from "./fourier-division";
export { modularHorner } from "./modular";
export { quantizedLoop, quantizeRows } from "./quantized-loop";
