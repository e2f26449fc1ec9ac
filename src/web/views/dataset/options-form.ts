import type { Client, Dataset } from "../../../service/client.ts";
import { element, fill } from "../../dom.ts";
import { note } from "../../ui/blocks.ts";
import { form, labelled, select } from "../../ui/controls.ts";

const HOLES = { auto: "Cap small ones", fill: "Cap all", keep: "Keep all" };
const COUNTS = {
  controlVertices: "Control vertices",
  eigenpairs: "Eigenpairs",
  iterationsPerChunk: "Iterations per chunk",
};

/** Edits the commonest options, and keeps the others as they are. The service checks their limits. */
export function optionsForm(client: Client, { name, options }: Dataset): HTMLElement {
  const counts = Object.entries(COUNTS).map(([option, label]) => {
    const input = element("input", {
      type: "number",
      min: "1",
      placeholder: "Default",
      value: `${options[option] ?? ""}`,
    });
    return { option, label, input };
  });
  const holes = select("Holes", Object.entries(HOLES), String(options.holes ?? "auto"));
  const status = Object.assign(note("They apply to files that arrive from now on."), { role: "status" });
  const save = async (): Promise<void> => {
    const given = Object.fromEntries(counts.map(({ option, input }) => [option, input.valueAsNumber || undefined]));
    await client.putDataset(name, { ...options, ...given, holes: holes.value as keyof typeof HOLES });
    fill(status, "Saved, for files that arrive from now on.");
  };
  const fields = [...counts.map(({ label, input }) => labelled(label, input)), labelled("Holes", holes)];
  const editor = form("options", save, ...fields, element("button", {}, "Save"), status);
  return element("details", {}, element("summary", {}, "Options"), editor);
}
