// The invariant polytope of a law for two states, cut into its sectors.
import type { ExplicitLaw } from "peakgain";
import { about } from "./numbers.js";

const [WIDTH, HEIGHT, MARGIN] = [440, 340, 34];

function shape(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
}

/** A sector's colour shows the sign and size of the first control on its edge. `states` are drawn as dots. */
export function polytope({ vertices, controls, sectors }: ExplicitLaw, states: readonly number[][]): SVGElement {
  const largest = (rows: number[][], j: number): number =>
    rows.reduce((most, row) => Math.max(most, Math.abs(row[j])), 0);
  const [reachX, reachY, effort] = [largest(vertices, 0), largest(vertices, 1), largest(controls, 0) || 1];
  const [halfX, halfY] = [WIDTH / 2 - MARGIN, HEIGHT / 2 - MARGIN];
  const place = ([x, y]: number[]): number[] => [(halfX * x) / reachX, (-halfY * y) / reachY];

  const wedges = sectors.map(({ vertices: corners, gain }) => {
    const control = (controls[corners[0]][0] + controls[corners[1]][0]) / 2;
    const points = [[0, 0], ...corners.map((corner) => place(vertices[corner]))].join(" ");
    const title = shape("title", {}, `u = [${gain.map((row) => row.map((k) => about(k, 4)).join(" ")).join("; ")}] x`);
    const opacity = 0.12 + (0.5 * Math.abs(control)) / effort;
    return shape("polygon", { points, class: control < 0 ? "negative" : "positive", "fill-opacity": opacity }, title);
  });
  const label = (x: number, y: number, anchor: string, text: string): SVGElement =>
    shape("text", { x, y, "text-anchor": anchor }, text);
  return shape(
    "svg",
    {
      class: "polytope",
      viewBox: `${-WIDTH / 2} ${-HEIGHT / 2} ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": `The invariant polytope, with ${sectors.length} sectors`,
    },
    shape("path", { d: `M${-halfX} ${-halfY}H${halfX}V${halfY}H${-halfX}ZM${-halfX} 0H${halfX}M0 ${-halfY}V${halfY}` }),
    ...wedges,
    ...states.map(place).map(([cx, cy]) => shape("circle", { cx, cy, r: 1.6 })),
    label(-halfX, halfY + 18, "start", about(-reachX, 3)),
    label(0, halfY + 18, "middle", "state 0"),
    label(halfX, halfY + 18, "end", about(reachX, 3)),
    label(-halfX, -halfY - 8, "start", `state 1, from ${about(-reachY, 3)} to ${about(reachY, 3)}`),
  );
}
