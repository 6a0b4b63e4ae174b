export type { Sector, SectorHolds } from "./sector.js";
export { type SectorOptions, sectorTest } from "./sector-test.js";
export type { SectorVerdict } from "./verdict.js";
