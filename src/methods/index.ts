export * from "./budget/public.js";
export * from "./fixed-structure/public.js";
export * from "./lifting/public.js";
export * from "./multiblock/public.js";
export * from "./polynomial/public.js";
export * from "./quantized/public.js";
export * from "./sampled-data/public.js";
export * from "./state-feedback/public.js";
