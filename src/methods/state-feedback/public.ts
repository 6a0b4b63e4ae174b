export { convertToSectors, type SectorConversion, type SectorConversionOptions } from "./conversion.js";
