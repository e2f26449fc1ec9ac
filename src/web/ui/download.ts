import { box, element } from "../dom.ts";
import { button } from "./controls.ts";

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  // Safari reads the address only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Buttons rather than links, because a request must carry the key. Each file is saved as `stem.file`. */
export function downloads(stem: string, files: string[], fetchFile: (file: string) => Promise<Response>): HTMLElement {
  const save = async (file: string): Promise<void> => saveFile(`${stem}.${file}`, await (await fetchFile(file)).blob());
  return box("downloads", ...files.map((file) => button(file, () => save(file))));
}
