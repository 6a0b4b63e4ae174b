// Hands things to the user: as a file, or through the clipboard.
import { element } from "./dom.js";

export function download(name: string, content: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Copies the text of an element, or selects it where the browser refuses. Returns what to tell the user. */
export async function copy(shown: HTMLElement): Promise<string> {
  try {
    await navigator.clipboard.writeText(shown.textContent ?? "");
    return "Copied.";
  } catch {
    getSelection()?.selectAllChildren(shown);
    return "The browser refused to copy it. It is selected, for you to copy.";
  }
}
