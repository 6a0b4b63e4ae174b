// The examples of Blanchini and Sznaier, with recomputed values.
import { expect, test } from "vitest";
import {
  closeLoop,
  discretize,
  peakGain,
  poles,
  simulateLaw,
  synthesizeL1,
  synthesizeStateFeedback,
  worstCaseInput,
} from "../../../src/index.js";
import { toRows } from "../../../src/linalg/matrix.js";
import { convertToSectors } from "../../../src/methods/index.js";
import { parseMatrix } from "../../../src/model/parse-numbers.js";
import { averagedGain } from "../../../src/synthesis/state-feedback/averaged.js";
import { sectorGain } from "../../../src/synthesis/state-feedback/explicit-law.js";
import { parseStatePlant } from "../../../src/synthesis/state-feedback/plant.js";
import { expectEncloses, expectRejection, expectSameNumbers } from "../../support/expect.js";
import { CASES, expectSound, peakOf, support, vertexCheck, volume } from "../../support/state-feedback.js";

const nearest = (points, target) => points.findIndex((point) => peakOf(point.map((x, j) => x - target[j])) < 1e-6);

test("the linear optimum is 143/34", async () => {
  const { plant, expected } = CASES["lti-optimum"];
  expectEncloses(await synthesizeL1(plant), expected.mu, 1e-12);
});

test("the printed controller is not deadbeat", async () => {
  const { plant, controller, lambda, expected } = CASES["printed-controller"];
  const loop = closeLoop(plant, controller);
  expectEncloses(peakGain(loop), expected.mu, 1e-9);
  expect(Math.max(...poles(loop).map(({ re, im }) => Math.hypot(re, im)))).toBeCloseTo(expected.spectralRadius, 6);
  expect((await convertToSectors(plant, controller, { contraction: lambda })).loopGain).toBeCloseTo(
    expected.muLambda,
    7,
  );
});

test("the exact controller gives 16 vertices and 28 sectors", async () => {
  const { plant, controller, lambda, directions, expected } = CASES["polytope-exact-controller"];
  const { law, loopGain, loopSet, upper, contraction } = await convertToSectors(plant, controller, {
    contraction: lambda,
    epsilon: 0,
  });
  expectSameNumbers([loopGain, loopSet.h], [expected.muLambda, expected.Gamma], 1e-8);
  expect([Math.max(...loopSet.steps), law.vertices.length, law.sectors.length]).toEqual([
    expected.kbar,
    expected.nVertices,
    expected.nSectors,
  ]);
  expectSameNumbers(
    directions.map((direction) => support(law.vertices, direction)),
    expected.support,
    1e-8,
  );
  expectSameNumbers(volume(law.vertices, law.sectors), expected.volume, 1e-8);
  for (const vertex of expected.verticesHalf) expect(nearest(law.vertices, vertex)).toBeGreaterThanOrEqual(0);
  const certified = [expected.certifiedContraction, expected.certifiedPeak];
  expectSameNumbers([contraction, upper], certified, 1e-7);
  expectSameNumbers(Object.values(vertexCheck(plant, law)), certified, 1e-7);
});

test("the printed controller gives a slightly larger set", async () => {
  const { plant, controller, lambda, epsilon, directions, expected } = CASES["polytope-printed-controller"];
  const { law, loopSet, upper } = await convertToSectors(plant, controller, { contraction: lambda, epsilon });
  expect(Math.max(...loopSet.steps)).toBe(expected.kbar);
  expectSameNumbers(
    [upper, directions.map((direction) => support(law.vertices, direction))],
    [expected.mu, expected.support],
    1e-6,
  );
});

test("Table 1, and the mean of its gains", async () => {
  const { plant, controller, lambda, mu, sectors, expected, published } = CASES["table-1"];
  const { law, loopSet } = await convertToSectors(plant, controller, { contraction: lambda, outputBound: mu });
  expectSameNumbers(loopSet.h, expected.Gamma, 1e-8);
  const numbers = expected.verticesOdd
    .flatMap((vertex) => [vertex, vertex.map((x) => -x)])
    .map((vertex) => nearest(law.vertices, vertex));
  expectSameNumbers(
    numbers.filter((_, k) => k % 2 === 0).map((v) => law.controls[v]),
    expected.vertexControlsOdd,
    1e-8,
  );
  const [vertices, controls] = [law.vertices, law.controls].map((rows) => parseMatrix(rows, "rows"));
  const gains = sectors.map((sector) =>
    toRows(
      sectorGain(
        vertices,
        controls,
        sector.map((v) => numbers[v - 1]),
      ),
    ),
  );
  expectSameNumbers(gains, expected.gains, 1e-8);
  expectSameNumbers(gains, published.gains, 5e-3 / 24);

  const averaged = CASES["averaged-gain"];
  const mean = (list) =>
    averagedGain(
      parseStatePlant(plant),
      1,
      list.map((gain) => ({ gain })),
    );
  expectSameNumbers(mean(gains).K, averaged.expected.unroundedK, 1e-8);
  expectEncloses(mean(gains).gain, averaged.expected.muUnroundedK, 1e-7);
  expectEncloses(mean([averaged.K]).gain, averaged.expected.mu, 1e-9);
});

test("a bound alone gives the least contraction that meets it", async () => {
  const { plant, controller, expected } = CASES["polytope-exact-controller"];
  const { contraction, upper } = await convertToSectors(plant, controller, { outputBound: expected.muLambda });
  expect([contraction, upper]).toEqual([expect.closeTo(0.99, 3), expect.closeTo(expected.muLambda, 6)]);
  await expectRejection(convertToSectors(plant, controller, { outputBound: 4.2 }), "infeasible", /own gain is 4.2058/);
  await expectRejection(convertToSectors(plant, controller, {}), "invalid-input", /contraction, or outputBound/);
  await expectRejection(
    convertToSectors(plant, controller, { contraction: 0.99, maxFacets: 20 }),
    "too-large",
    /maxFacets = 20/,
  );
});

test("a controller that leaves a state out of sight of z still converts", async () => {
  const plant = {
    A: [
      [0.5, 0],
      [1, 0.3],
    ],
    B: [
      [1, 1],
      [0, 0],
    ],
    C: [[1, 0]],
    dt: 1,
    nmeas: 0,
    ncon: 1,
  };
  const { law, upper } = await convertToSectors(plant, { D: [[-0.5, 0]], dt: 1 }, { contraction: 0.8, epsilon: 0.25 });
  expect(upper).toBeCloseTo(1.5, 6);
  expect(vertexCheck(plant, law).contraction).toBeLessThan(0.8 + 1e-6);
});

test("the direct optimum, whatever the box", async () => {
  const { plant, stateBox, expected } = CASES["direct-optimum"];
  for (const options of [{}, { stateBox }, { stateBox: 5 }, { stateBox: 1e6 }]) {
    const design = await synthesizeStateFeedback(plant, options);
    expect(design).toMatchObject({ converged: true, law: { kind: "explicit" } });
    expectEncloses(design, 143 / 34);
    expect(design.upper).toBeLessThan(1.001 * expected.mu);
    expect(expectSound(plant, design, { samples: 50 })).toBeGreaterThan(0.999 * expected.mu);
  }
  const hasty = await synthesizeStateFeedback(plant, { stateBox, contraction: 0.99 });
  expectSameNumbers([hasty.lower, hasty.upper], [expected.muWithLambda099, expected.muWithLambda099], 2e-6);
  expect(hasty.contraction).toBeLessThanOrEqual(0.99);
});

test("converting the optimal controller costs under 0.1%", async () => {
  const { plant, controller, expected } = CASES["polytope-exact-controller"];
  const design = await synthesizeStateFeedback(plant, { from: controller });
  expect(design.upper).toBeLessThan((1.001 * 143) / 34);
  expect(expectSound(plant, design)).toBeGreaterThan((0.999 * 143) / 34);
  expectEncloses(design.averaged.gain, peakGain(closeLoop(plant, { D: design.averaged.K, dt: 1 })).upper, 1e-9);
  expectSameNumbers(
    (await synthesizeStateFeedback(plant, { from: controller, contraction: 0.99 })).upper,
    expected.muLambda,
    1e-6,
  );
});

test("a nonlinear law beats every linear controller", async () => {
  const { plant, stateBox, expected } = CASES["nonlinear-beats-linear"];
  expectEncloses(await synthesizeL1(plant), expected.muLinear, 1e-9);
  for (const maxFacets of [undefined, 0]) {
    const design = await synthesizeStateFeedback(plant, { maxFacets });
    expect(design.law.kind).toBe(maxFacets === 0 ? "implicit" : "explicit");
    expectEncloses(design, expected.muNonlinear, 1e-6);
    expect(design.upper).toBeLessThan(1.001 * expected.muNonlinear);
    expect(expectSound(plant, design, { samples: 60 })).toBeGreaterThan(0.99 * expected.muNonlinear);
  }
  expectSameNumbers(
    (await synthesizeStateFeedback(plant, { stateBox, tolerance: 1e-6 })).upper,
    expected.muNonlinear,
    2e-6,
  );
});

test("the Euler system bounds the continuous gain, and its law works in continuous time", async () => {
  const { plant, controller, taus, tau, lambda, outputBound, directions, expected } = CASES["continuous-euler"];
  const loop = closeLoop(plant, controller);
  expectEncloses(peakGain(loop), expected.mu, 1e-6);
  expectSameNumbers(
    taus.map((step) => peakGain(discretize(loop, step, { method: "euler" })).upper),
    expected.muEuler,
    1e-7,
  );
  const paper = await convertToSectors(plant, controller, { eulerStep: tau, contraction: lambda, outputBound });
  expectSameNumbers(
    directions.map((direction) => support(paper.law.vertices, direction)),
    expected.support,
    1e-6,
  );

  const design = await synthesizeStateFeedback(plant, { from: controller });
  expect(design.law).toMatchObject({ kind: "explicit", dt: 0 });
  expect(design.upper).toBeGreaterThan(expected.mu);
  expect(design.upper).toBeLessThan(1.012 * expected.mu);
  expect(vertexCheck(plant, design.law).contraction).toBeLessThan(1);
  const worst = worstCaseInput(loop, { horizon: 12 });
  const { outputs } = simulateLaw(plant, paper.law, worst.input, { times: worst.times });
  expect(peakOf(outputs.flat())).toBeLessThanOrEqual(paper.upper);

  // That input is the worst for the linear loop only. The law is hardest pressed on the boundary of its set.
  const instants = Array.from({ length: 12 }, (_, k) => (k * tau) / 4);
  const runs = paper.law.vertices.flatMap((initialState) =>
    [1, -1].map((d) =>
      simulateLaw(
        plant,
        paper.law,
        instants.map(() => d),
        { times: instants, initialState },
      ),
    ),
  );
  const gauges = runs.flatMap(({ states }) => states.slice(1).map((x) => support(paper.law.F, x)));
  expect(peakOf(gauges)).toBeLessThan(1);
  expect(peakOf(gauges)).toBeGreaterThan(0.99);
  expect(peakOf(runs.flatMap((run) => run.outputs.flat()))).toBeLessThanOrEqual(paper.upper);
});
