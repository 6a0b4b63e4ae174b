// The browser tests share one build of the page.
import { describe } from "vitest";
import { BROWSER } from "../support/browser.js";
import { analysisTests } from "./analysis.js";
import { designTests } from "./design.js";
import { pageTests } from "./page.js";
import { usePlayground } from "./visit.js";

describe.skipIf(!BROWSER)("the playground", () => {
  const playground = usePlayground();
  describe("analysis", () => analysisTests(playground));
  describe("design", () => designTests(playground));
  describe("page", () => pageTests(playground));
});
