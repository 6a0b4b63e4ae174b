// Prints the time and the memory of one discrete peakGain, for the spectral radius that is its argument.
import { instance } from "../src/engine/instance.js";
import { MEASURE } from "../src/engine/kernels.js";
import { peakGain } from "../src/index.js";
import { discreteSystem, seeded } from "../test/support/random.js";
import { time } from "./timing.js";

const system = discreteSystem(seeded(1), 10, 2, 2, Number(process.argv[2]));
const seconds = time(() => peakGain(system));
console.log(JSON.stringify({ seconds, bytes: instance(MEASURE).memory.buffer.byteLength }));
