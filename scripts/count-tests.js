// Prints the counts of a Vitest JSON report, and fails unless the tests that need a browser all ran.
import { readFileSync } from "node:fs";

const IN_BROWSER = ["test/browser/", "test/playground/"];

/** @type {{ numPassedTests: number, numFailedTests: number, testResults: { name: string, assertionResults: { status: string }[] }[] }} */
const { numPassedTests, numFailedTests, testResults } = JSON.parse(readFileSync(process.argv[2], "utf8"));

for (const folder of IN_BROWSER) {
  const tests = testResults.filter(({ name }) => name.includes(folder)).flatMap((file) => file.assertionResults);
  if (tests.length > 0 && tests.every(({ status }) => status === "passed" || status === "failed")) continue;
  console.error(`The browser tests in ${folder} did not all run. Is chromium on PATH?`);
  process.exitCode = 1;
}
console.log(`${numPassedTests} passed, ${numFailedTests} failed`);
