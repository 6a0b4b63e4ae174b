// The ways in for a model: typing, pasting, choosing a file and dropping one.
import { MAX_FILE_BYTES } from "../../src/io/read/limits.js";
import { type HeldFile, heldIfLong, MAX_TEXT, type Source } from "../problem/problem.js";
import { byId } from "../view/dom.js";

interface Listeners {
  /** The text has been edited. */
  onText(source: Source): void;
  /** Another model takes the place of this one, once it has been read. */
  onReplace(source: Promise<Source>): void;
}

const text = byId<HTMLTextAreaElement>("text");

/** Of a file that is too large, one byte too many is enough for the library to refuse it. */
async function held(file: File): Promise<HeldFile> {
  return { name: file.name, bytes: new Uint8Array(await file.slice(0, MAX_FILE_BYTES + 1).arrayBuffer()) };
}

export function showSource(source: Source): void {
  const isText = typeof source === "string";
  [text.hidden, byId("held").hidden] = [!isText, isText];
  text.value = isText ? source : "";
  byId("held-name").textContent = isText ? "" : `${source.name} (${Math.ceil(source.bytes.length / 1000)} kB)`;
}

export function listenToModel({ onText, onReplace }: Listeners): void {
  const chooser = byId<HTMLInputElement>("file");
  text.oninput = () => onText(text.value);
  text.onpaste = (event) => {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    if (pasted.length <= MAX_TEXT) return;
    event.preventDefault();
    const source = heldIfLong(text.value.slice(0, text.selectionStart) + pasted + text.value.slice(text.selectionEnd));
    showSource(source);
    byId("release").focus();
    onText(source);
  };
  byId("release").onclick = () => {
    showSource("");
    text.focus();
    onReplace(Promise.resolve(""));
  };
  byId("choose").onclick = () => chooser.click();
  chooser.onchange = () => {
    const file = chooser.files?.[0];
    if (file) onReplace(held(file));
    // Or the same file, saved anew, could not be chosen again.
    chooser.value = "";
  };

  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    const file = event.dataTransfer.files[0];
    if (event.type === "drop" && file) onReplace(held(file));
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) document.addEventListener(type, onDrag);
}
