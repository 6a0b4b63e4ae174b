#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { CommanderError } from "commander";
import { program } from "./program.js";
import { EXIT, reportError } from "./status.js";

const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")) as {
  version: string;
};

// A reader that stops early, as `head` does, is no crash. A write that has to know of a failure asks for itself.
process.stdout.on("error", () => {});

program(version)
  .parseAsync()
  .catch((error: unknown) => {
    if (!(error instanceof CommanderError)) reportError(error);
    else if (error.exitCode !== 0) process.exitCode = EXIT.usage;
  });
