// What a thread serves. Taking the entry points whole one by one would add an export to each in the build.
export * from "../index.js";
export * from "../io/index.js";
export * from "../supply-chain/index.js";
