export * from "./law/public.js";
export * from "./read/public.js";
export * from "./scheduled/public.js";
export * from "./write/public.js";
