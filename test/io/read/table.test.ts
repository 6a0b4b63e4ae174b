import { expect, test } from "vitest";
import { readSystem } from "../../../src/io/index.js";
import { expectError } from "../../support/expect.js";
import { SOS } from "./samples.js";

const ROWS = "1,2,1,1,-0.5,0.25\n1,-1,0,1,0.125,0\n";
const european = (text) => text.replaceAll(",", ";").replaceAll(".", ",");
const numbered = (label) =>
  ROWS.trim()
    .split("\n")
    .map((row, k) => `${label(k)},${row}`)
    .join("\n");

test.each([
  "0.25\n-0.5\n1\n2.5",
  "0.25, -0.5, 1, 2.5",
  "0.25,\n-0.5,\n1,\n2.5,\n",
  "  2.5e-01  -5.0E-01   1.0D+00 2.5\n",
  "0,25\r\n-0,5\r\n1\r\n2,5\r\n",
  "0,25 -0,5 1 2,5",
  '"0,25"\n"-0,5"\n"1"\n"2,5"',
  "0,25;\r-0,5;\r1;\r2,5;",
  "48 kHz low-pass, order 3\n2024-01-05\n\ncoefficient\n0.25\n\n-0.5 # centre\n1\n2.5\n\x1a",
  "Order,3\n,\nindex,value\n0,0.25\n1,-0.5\n,\n2,1\n3,2.5",
  ",0\n0,0.25\n1,-0.5\n2,1\n3,2.5",
  "1\t0.25\n2\t-0.5\n3\t1\n4\t2.5",
  "time,h[n]\n0,0.25\n0.1,-0.5\n0.2,1\n0.3,2.5",
  "h0,0.25\nh1,-0.5\nh2,1\nh3,2.5",
  "b0,b1,b2,b3\n0.25,-0.5,1,2.5",
  "low-pass,0.25,-0.5,1,2.5",
  "taps;0,25;-0,5;1;2,5",
  '０．２５\n－０．５\n\'1\n="2.5"',
  "### Low-pass ###\n48 kHz filter\n0.25 -0.5 1 2.5",
  "b = fir1(3, 0.2)\n0.25\n-0.5\n1\n2.5",
  "[Coefficients]\n0.25\n-0.5\n1\n2.5",
  "b0 0.25\nb1 -0.5\nb2 1\nb3 2.5",
])("taps in %j", (text) => {
  expect(readSystem(text)).toEqual({ b: [0.25, -0.5, 1, 2.5] });
});

test.each([
  ROWS,
  european(ROWS),
  european(ROWS).replaceAll(";", "\t"),
  ROWS.replaceAll(",", "   "),
  `sep=;\nFilter, "A";;;;;\n\nb0;b1;b2;a0;a1;a2\n${european(ROWS)};;;;;\n`,
  `# b0,b1,b2,a0,a1,a2\n${ROWS}`,
  `0,1,2,3,4,5\n${ROWS}`,
  `,0,1,2,3,4,5\n${numbered((k) => k)}`,
  `Section,b1,b2,b3,a1,a2,a3\n${numbered((k) => k + 1)}`,
  numbered((k) => `Section ${k + 1}`),
  ROWS.replace(/[^,\n]+/g, '"$&"'),
  "a0,a1,a2,b0,b1,b2,note\n1,-0.5,0.25,1,2,1,low\n1,0.125,0,1,-1,0,high",
  "# a0 a1 a2 b0 b1 b2\n1 -0.5 0.25 1 2 1\n1 0.125 0 1 -1 0",
  "b0,1,1\nb1,2,-1\nb2,1,0\na0,1,1\na1,-0.5,0.125\na2,0.25,0",
  "b0,b1,b2,a0,a1,a2,gain\n2,4,2,1,-0.5,0.25,0.5\n4,-4,0,1,0.125,0,0.25",
  "% Coefficients\nSOS Matrix:\n2 4 2 1 -0.5 0.25\n1 -1 0 1 0.125 0\n\nScale Values:\n0.5\n1",
])("sections in %j", (text) => {
  expect(readSystem(text)).toEqual({ sos: SOS });
});

test.each([
  ["a,b\n1,3\n-0.5,4\n,5", {}, { b: [3, 4, 5], a: [1, -0.5] }],
  ["b,a\n1,1\n2,0", {}, { b: [1, 2], a: [1, 0] }],
  ["b,1,2\na,1,-0.5\nfs,4", {}, { b: [1, 2], a: [1, -0.5], dt: 0.25 }],
  ["Ts = 0,5\nNumerator:\n1,5\n0,25", {}, { b: [1.5, 0.25], dt: 0.5 }],
  ["num;2\nden;1;3", { dt: 0 }, { num: [2], den: [1, 3], dt: 0 }],
  ["1,2,3\n1,-0.5,0", { name: "b" }, { b: [1, 2, 3], a: [1, -0.5, 0] }],
  ["left,right\n0.5,0.1\n0.25,0.2", { name: "right" }, { b: [0.1, 0.2] }],
  ["1,2,3\n4,5,6", { name: "taps" }, { b: [1, 2, 3, 4, 5, 6] }],
  ["1,500\n2,250", { decimal: "comma" }, { b: [1.5, 2.25] }],
  ["1.500;2.250", { decimal: "comma" }, { b: [1500, 2250] }],
  ["1.234,5;0,5;2.000", {}, { b: [1234.5, 0.5, 2000] }],
  ['"1,234.5",0.5', {}, { b: [1234.5, 0.5] }],
  [Buffer.from("Verstärkung\r\n0,5\r\n\x960,25", "latin1"), {}, { b: [0.5, -0.25] }],
])("%j with %j", (text, options, system) => {
  expect(readSystem(text, options)).toEqual(system);
});

test.each([
  ["1,500\n2,250", /one number or two.*--decimal comma.*option decimal/],
  ["1.500;2.250", /1.500 may be a fraction or a whole number.*--decimal/],
  ["0.5;0,25", /different decimal marks/],
  ["0.1O\n0.2\n0.3", /line 1.*"0.1O" is not a number/],
  ["O.1\n0.2\n0.3", /line 1.*"O.1" is not a number/],
  ["about 0.1\n0.2\n0.3", /line 1.*"about 0.1" is not a number. If the line is a title/],
  ["0.1,centre\n0.2\n0.3", /line 1.*"centre" is not a number/],
  [`b0,b1,b2,a0,a1,a2\nx${ROWS}`, /line 2.*"x1" is not a number/],
  ["h0,0.1\nh1,?\nh2,0.3", /line 2.*"\?" is not a number/],
  ["n,h\n0,\n1,", /the column h is empty/],
  ["n\n0\n1\n2", /numbered, but hold no coefficients/],
  ["#N/A\n0.2\n0.3", /line 1.*"#N\/A" is not a number/],
  ["#VALUE!\n0.2\n0.3", /line 1.*"#VALUE!" is not a number/],
  ["0.1\nNaN\n0.3", /line 2.*"NaN" is not a number/],
  ["0.1\n0.2\nsum\n0.3", /line 3.*"sum" is not a number/],
  ["1,2,1,1,-0.5,0.25\n1,-1,,1,0.125,0", /line 2.*a number is missing/],
  ["1,2,1,1,-0.5,0.25\n1,-1,0,1,0.125", /line 2.*a number is missing/],
  ["1,2,1,1,-0.5,0.25", /one row of six numbers/],
  ["1,2,3,3,2,1\n1,0.5,0.25,0.1,0,0", /2 by 6.*--name sos.*--name b/],
  ["b0,b1,b2,a1,a2\n1,2,1,-0.5,0.25", /differ in the signs of a1 and a2/],
  ["0.5,1\n0.25,-0.5\n0.1,0", /3 by 2.*--name b/],
  ["left,right\n0.5,0.1\n0.25,0.2", /only left and right.*--name/],
  ["Dear all,\nthe model follows.", /holds no system/],
])("%j is refused", (text, message) => {
  expectError(() => readSystem(text), "invalid-input", message);
});

test("a row of units or remarks does not hide the names above it", () => {
  expect(readSystem("a,b\n(-),(V)\n1,2.5\n-0.5,3\n")).toEqual({ b: [2.5, 3], a: [1, -0.5] });
  const sections = "a0,a1,a2,b0,b1,b2\npole,pole,pole,zero,zero,zero\n1,-0.5,0.25,1,2,1\n";
  expect(readSystem(sections)).toEqual({ sos: [[1, 2, 1, 1, -0.5, 0.25]] });
  expect(readSystem("Coefficients\nindex,value\n0,0.5\n1,0.25\n")).toEqual({ b: [0.5, 0.25] });
});

test("a terminal's colours are left out", () => {
  expect(readSystem("\x1b[1;32mh\x1b[0m\n\x1b[33m0.5\x1b[0m\n0.25\n")).toEqual({ b: [0.5, 0.25] });
});
