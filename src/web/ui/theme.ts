/** Light or dark: as the system has it, until the user chooses. */
import { recall, remember } from "../memory.ts";

const CHANGE = "smoothshape-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

export function applyTheme(): void {
  document.documentElement.style.colorScheme = recall("theme") ?? "";
  dispatchEvent(new Event(CHANGE));
}

/** Switching back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const [usual, other] = system.matches ? ["dark", "light"] : ["light", "dark"];
  remember("theme", (recall("theme") ?? usual) === usual ? other : undefined);
  applyTheme();
}

/** For what is drawn on a canvas, and so does not follow the style sheet by itself. */
export function onThemeChange(listener: () => void, signal: AbortSignal): void {
  addEventListener(CHANGE, listener, { signal });
  system.addEventListener("change", listener, { signal });
}
