// The SLICOT benchmark files carry their own Gramian factors, Hankel singular values and frequency responses.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { frequencyResponse, h2Norm, hinfNorm, reduce } from "../../../src/index.js";
import { parseFile } from "../../../src/io/read/detect.js";
import { plain } from "../../../src/io/read/value.js";
import { times } from "../../model/reference.js";
import { expectSameNumbers, expectTight } from "../../support/expect.js";
import { hasModel, loadModel, MODELS } from "../../support/models.js";

describe.each(["building", "cdplayer", "heat", "pde", "beam"])("%s", (name) => {
  const file = `mat/slicot-${name}.mat`;
  const stored = (variable) => plain(parseFile(readFileSync(`${MODELS}/${file}`)).get(variable));

  test.skipIf(!hasModel(file))("has the stored frequency response, below its H-infinity norm", () => {
    const system = loadModel(file);
    const magnitudes = stored("mag");
    // The file lists the entries column by column.
    const found = frequencyResponse(system, stored("w").flat()).map((G) =>
      G[0].flatMap((_, j) => G.map((row) => Math.hypot(row[j].re, row[j].im))),
    );
    expectSameNumbers(found, magnitudes, 1e-8);
    const norm = hinfNorm(system);
    expect(norm.converged).toBe(true);
    expect(Math.max(...magnitudes.flat())).toBeLessThan(norm.upper * (1 + 1e-8));
  });

  test.skipIf(!hasModel(file))("has the H2 norm of the stored Gramian", () => {
    const system = loadModel(file);
    const outputs = system.C[0].map((_, k) => system.C.map((row) => row[k]));
    expectTight(h2Norm(system), Math.hypot(...times(stored("S"), outputs).flat()), 1e-8);
  });

  test.skipIf(!hasModel(file))("has the stored Hankel singular values", () => {
    const { hankelSingularValues, errorBound } = reduce(loadModel(file), { order: 6 });
    expectSameNumbers(hankelSingularValues, stored("hsv"), 1e-8);
    expect(Math.SQRT2 * errorBound).toBeGreaterThan(hankelSingularValues[6]);
  });
});
