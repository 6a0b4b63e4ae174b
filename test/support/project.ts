import { execFileSync } from "node:child_process";

// What npm and Vitest set for the tests would otherwise point the inner commands at this checkout, or at test mode.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_|NODE_ENV$|VITEST)/.test(name),
  ),
);

/** Runs a command in a user's own folder, and returns what it printed. */
export const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
