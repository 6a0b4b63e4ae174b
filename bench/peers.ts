// Whole public calls beside the Python tools that people use today: `npm run bench:peers -- [topic ...]`.
import { readdirSync } from "node:fs";
import { installPeers, peer } from "./python.js";
import { printMachine } from "./timing.js";

const topics = readdirSync(new URL("peers", import.meta.url)).flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);
const asked = process.argv.slice(2);
const unknown = asked.find((topic) => !topics.includes(topic));
if (unknown) throw new Error(`There is no topic "${unknown}". The topics are: ${topics.join(", ")}.`);

installPeers();
printMachine();
console.log(peer<string>("job", "versions"));
for (const topic of asked.length > 0 ? asked : topics) await import(`./peers/${topic}.js`);
