import { fileRole } from "../../../formats/file-names.ts";
import { box, element } from "../../dom.ts";
import { note } from "../../ui/blocks.ts";
import { button } from "../../ui/controls.ts";
import { showFailure } from "../../ui/toast.ts";

/** A file, and its path within what was dropped. */
export type PickedFile = [path: string, file: File];

/** Takes files and folders that are dropped anywhere on the page, or chosen in a dialog. */
export function dropZone(onFiles: (picks: PickedFile[]) => void, signal: AbortSignal): HTMLElement {
  const input = element("input", { type: "file", multiple: true, hidden: true });
  input.onchange = (): void => {
    onFiles(Array.from(input.files ?? [], (file) => [file.name, file]));
    input.value = "";
  };
  const zone = box(
    "drop-zone",
    box(
      "titles",
      element("strong", {}, "Drop meshes, scans, a folder or a zip"),
      note("OFF, OBJ, PLY, STL, GLB, MAT, VERT with TRI, PCD, LAS, XYZ and more"),
    ),
    button("Choose files", () => input.click(), "primary"),
    input,
  );
  const light = (isLit: boolean): void => void zone.classList.toggle("lit", isLit);
  const take = (event: DragEvent): void => {
    light(false);
    droppedFiles(event.dataTransfer?.items ?? []).then(onFiles, showFailure);
  };
  addEventListener("dragover", (event) => light(event.dataTransfer?.types.includes("Files") ?? false), { signal });
  addEventListener("dragleave", (event) => light(event.relatedTarget !== null), { signal });
  addEventListener("drop", take, { signal });
  return zone;
}

/** The items are readable only during the event, so all are asked for before anything is awaited. */
async function droppedFiles(items: Iterable<DataTransferItem>): Promise<PickedFile[]> {
  const found = Array.from(items, async (item): Promise<PickedFile[]> => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory) return file ? [[file.name, file]] : [];
    const picks = await shapesUnder(entry);
    if (picks.length === 0) showFailure(new Error(`${entry.name} holds no meshes or scans.`));
    return picks;
  });
  return (await Promise.all(found)).flat();
}

async function shapesUnder(entry: FileSystemEntry): Promise<PickedFile[]> {
  const path = entry.fullPath.slice(1);
  if (entry.isFile) {
    if (["other", "junk"].includes(fileRole(path))) return [];
    return [[path, await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const picks: PickedFile[] = [];
  // A reader gives a hundred entries at a time.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return picks;
    for (const child of batch) picks.push(...(await shapesUnder(child)));
  }
}
