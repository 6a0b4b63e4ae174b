import { expect, test } from "vitest";
import { frequencyResponse } from "../../../src/index.js";
import { readSystem } from "../../../src/io/index.js";
import { expectError, expectSameNumbers } from "../../support/expect.js";

test.each([
  ["s = tf('s'); G = 2*(s + 1)/(s^2 + 3*s + 4);", [2, 2], [1, 3, 4], 0],
  ["s = zpk('s');\nwn = 2;\nG = -wn^2/(s + wn)^2", [-4], [1, 4, 4], 0],
  ["s = tf('s'); C = 3 + 2/s - s/(s + 1);", [2, 5, 2], [1, 1, 0], 0],
  ["z = tf('z', 0.1); H = 1/(1 - 0.5*z^-1);", [1, 0], [1, -0.5], 0.1],
  ["G = tf(1, [1 1]); G = G * tf([1 0], [1 2]);", [1, 0], [1, 3, 2], 0],
  ["G = tf(1, [1 1]) + tf(2, [1 1]);", [3], [1, 1], 0],
  ["import control as ct\ns = ct.tf('s')\nG = 1 / (s**2 + 1) * ct.tf([2], [1, 5])\n", [2], [1, 5, 1, 5], 0],
])("%s", (text, num, den, dt) => expect(readSystem(text)).toEqual({ num, den, dt }));

test("makeweight has the gains that it is given", () => {
  const weight = readSystem("W = makeweight(100, 3, 0.5);");
  const gains = frequencyResponse(weight, [0, 3, 1e12]).map(([[{ re, im }]]) => Math.hypot(re, im));
  expectSameNumbers(gains, [100, 1, 0.5], 1e-12);
});

test.each([
  ["a delay", "s = tf('s'); G = exp(-2*s)/(s + 1);", /exp\(\.\.\.\) has no value/],
  ["a delay on another system", "s = tf('s'); G = 1/(s + 1); H = exp(-s)*G;", /holds 2 systems/],
  ["a delay as a property", "G = tf(1, [1 1], 'InputDelay', 2); G = 2*G;", /use of \*/],
  ["powers of 1/z", "G = filt(1, [1 0.5]); G = G + 1;", /use of \+/],
  ["two sample times", "s = tf('s'); z = tf('z', 1); G = 1/s/z;", /use of \//],
  ["a fractional power", "s = tf('s'); G = 1/s^0.5;", /use of \^/],
  ["a huge power", "s = tf('s'); G = 1/(s + 1)^1e9;", /use of \^/],
  ["a division by zero", "s = tf('s'); G = 1/(s - s);", /den/],
])("%s is refused", (_, text, message) => expectError(() => readSystem(text), "invalid-input", message));
