// SVG as text. Every name and number passes through here.

export const WIDTH = 880;
export const MARGIN = 24;
/** Where the area for data starts and ends. */
export const [LEFT, RIGHT] = [112, WIDTH - 40];

/** A part of the page, with its top at 0. */
export interface Block {
  readonly height: number;
  readonly parts: string[];
}

type Attributes = Record<string, string | number>;

/** XML has no way to write a control character, or half of a surrogate pair. */
export function escaped(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** `children` are markup. */
export function element(name: string, attributes: Attributes, children: string[] = []): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : escaped(value)}"`,
  );
  return `<${name}${pairs.join("")}${children.length > 0 ? `>${children.join("\n")}</${name}>` : "/>"}`;
}

/** Text whose middle is at the height y. */
export function label(text: string, x: number, y: number, attributes: Attributes = {}): string {
  return element("text", { x, y, dy: "0.35em", ...attributes }, [escaped(text)]);
}

export function heading(text: string): string {
  return label(text, MARGIN, 20, { "font-size": 14, "font-weight": 600 });
}

export function shortened(text: string, length: number): string {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

/** From the palette of Okabe and Ito, which readers with any colour vision can tell apart. */
export const COLOURS = {
  output: "#0072b2",
  input: "#555f6b",
  upper: "#d55e00",
  lower: "#009e73",
  grid: "#e3e6ea",
  faint: "#555f6b",
};
