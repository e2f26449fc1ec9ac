import { element } from "../dom.ts";
import { facts } from "./blocks.ts";

const KEYS: [keys: string[], meaning: string][] = [
  [["←", "↑", "→", "↓"], "Turn the shape, or move in the matrix"],
  [["+", "-", "0"], "Zoom in, zoom out, reset the view"],
  [["Enter"], "Pick the point in the middle, or open the cell"],
  [["1", "2", "3"], "Input, control cage, limit surface"],
  [["f"], "Next colouring"],
  [["[", "]"], "Previous or next eigenfunction"],
  [["w"], "Wireframe"],
  [["?"], "This list"],
];

/** Keys that act anywhere in a view, except where they would be typed as text. */
export function onKeys(actions: Partial<Record<string, () => void>>, signal?: AbortSignal): void {
  const listener = (event: KeyboardEvent): void => {
    const typed = "select, input:not([type=radio], [type=checkbox], [type=range])";
    const isTyping = event.target instanceof Element && event.target.matches(typed);
    // AltGr, which many layouts need for brackets, shows as Ctrl with Alt.
    if (!isTyping && !event.metaKey && (!event.ctrlKey || event.altKey)) actions[event.key]?.();
  };
  addEventListener("keydown", listener, { signal });
}

export function shortcutsDialog(): HTMLDialogElement {
  const list = facts(
    KEYS.map(([keys, meaning]) => [meaning, element("span", {}, ...keys.map((key) => element("kbd", {}, key)))]),
  );
  const close = element("button", { type: "button" }, "Close");
  const dialog = element("dialog", { ariaLabel: "Keys" }, element("h2", {}, "Keys"), list, close);
  close.onclick = (): void => dialog.close();
  return dialog;
}
