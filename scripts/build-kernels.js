// Compiles assembly/ and embeds the result in a module of src/engine.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const { error } = await asc.main([], { stdout: process.stderr, stderr: process.stderr });
if (error) process.exit(1);
const base64 = readFileSync("build/kernels.wasm").toString("base64");
writeFileSync("src/engine/wasm.generated.ts", `export const WASM_BASE64: string = "${base64}";\n`);
