import type { Client } from "../../../service/client.ts";
import { button, row, select } from "../../ui/controls.ts";
import { startMatching } from "../start-matching.ts";

const RULES = { all: "All pairs", class: "Same name but for digits", "nearest:3": "3 nearest by spectrum" };

export function matchControls(client: Client, dataset: string, onStart: () => void): HTMLElement {
  const rule = select("Pairs to match", Object.entries(RULES), "all");
  const start = (): Promise<void> => startMatching(client, dataset, { match: rule.value }).then(onStart);
  return row(rule, button("Match", start, "primary"));
}
