import { MAX_FIELD } from "../problem/link.js";
import type { Field } from "../problem/settings.js";
import { element } from "../view/dom.js";

/** A labelled box or list. Numbers go in plain text boxes too, since a number box reports a typing error as a blank. */
export function field(
  { label, blank = "", choices, wide }: Field,
  value: string,
  onInput: (text: string) => void,
): HTMLElement {
  const control = choices
    ? element("select", {}, ...Object.entries(choices).map(([choice, text]) => new Option(text, choice)))
    : element("input", { placeholder: blank || " ", maxLength: MAX_FIELD, spellcheck: false, autocapitalize: "off" });
  control.value = value;
  control.oninput = () => onInput(control.value);
  return element("label", { className: wide ? "field wide" : "field" }, element("span", {}, label), control);
}
