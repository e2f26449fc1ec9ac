import type { Client } from "../../../service/client.ts";
import type { Child } from "../../dom.ts";
import { facts, section } from "../../ui/blocks.ts";
import { link } from "../../ui/controls.ts";
import { showFailure } from "../../ui/toast.ts";

const MOST_LINKS = 10;
/** The API lists a dataset's pairs only all together. Beyond this many they are left to the matrix. */
const MOST_PAIRS = 5000;

/** Links to a shape's most confident matches. It shows once there are any. */
export function matchLinks(client: Client, dataset: string, name: string): HTMLElement {
  const node = Object.assign(section("Best matches"), { hidden: true });
  async function load(): Promise<void> {
    if ((await client.getDataset(dataset)).matches > MOST_PAIRS) return;
    const own = (await client.listMatches(dataset)).filter(({ from, to }) => from === name || to === name);
    const best = own.sort((a, b) => b.confidence - a.confidence).slice(0, MOST_LINKS);
    const rows = best.map(({ from, to, confidence }): [Child, Child] => [
      link({ dataset, from, to }, from === name ? to : from),
      confidence.toFixed(2),
    ]);
    node.append(facts(rows));
    node.hidden = best.length === 0;
  }
  load().catch(showFailure);
  return node;
}
