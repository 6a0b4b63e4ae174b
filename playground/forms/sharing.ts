// Makes the link to a problem, and shows it.
import { toFragment } from "../problem/link.js";
import type { Problem } from "../problem/problem.js";
import { byId, element, failure, note } from "../view/dom.js";
import { copy } from "../view/saving.js";

const LOCAL =
  " It names a file on this computer. Others can put the part from # on after the address of their own copy.";

export async function share(problem: Problem): Promise<void> {
  const box = element("div", { role: "status" });
  byId("shared").replaceChildren(box);
  try {
    const address = new URL(await toFragment(problem), location.href).href;
    if (!box.isConnected) return;
    const link = element("p", { className: "link" }, address);
    box.append(link);
    const said = await copy(link);
    box.append(note(`${said} The link holds the whole problem.${location.protocol === "file:" ? LOCAL : ""}`));
  } catch (error) {
    box.append(failure(error));
  }
  box.scrollIntoView({ block: "center" });
}

/** After an edit, a link on the page or in the address bar would stand for another problem. */
export function withdrawLink(): void {
  byId("shared").replaceChildren();
  if (location.hash) history.replaceState(null, "", location.href.split("#")[0]);
}
