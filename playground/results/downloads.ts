// A row of buttons, each of which saves a file.
import { button, element, failure, note } from "../view/dom.js";
import { download } from "../view/saving.js";

export interface Download {
  label: string;
  file: string;
  /** `remark` is whatever the user must know about this file. */
  make(): Promise<{ content: string | Uint8Array; remark?: string }>;
}

export function downloads(files: readonly Download[]): HTMLElement {
  const said = element("div", { role: "status" });
  const save = async ({ file, make }: Download): Promise<void> => {
    try {
      said.replaceChildren(note("Working…"));
      const { content, remark = "" } = await make();
      // The problem may have been edited meanwhile.
      if (said.isConnected) download(file, content);
      said.replaceChildren(note(`Saved as ${file}. ${remark}`));
    } catch (error) {
      said.replaceChildren(failure(error));
    }
  };
  const buttons = files.map((file) => button(file.label, () => save(file), `Download as ${file.label}`));
  return element("div", {}, element("div", { className: "actions" }, ...buttons), said);
}
