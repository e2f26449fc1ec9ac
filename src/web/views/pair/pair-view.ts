import { readNpy } from "../../../formats/npy.ts";
import type { Confidence } from "../../../match/confidence.ts";
import { PAIR_FILES } from "../../../pipeline/match/files.ts";
import { box, element } from "../../dom.ts";
import { hasStatus } from "../../failure.ts";
import { linkTo } from "../../route.ts";
import { formatNumber, spelledOut } from "../../text.ts";
import { facts, heading, loading, section, warning } from "../../ui/blocks.ts";
import { downloads } from "../../ui/download.ts";
import type { ViewContext } from "../../view.ts";
import { functionalMap } from "./functional-map.ts";
import { pairStages } from "./pair-stages.ts";
import { unmatchedPair } from "./unmatched-pair.ts";

export async function pairView(context: ViewContext, dataset: string, from: string, to: string): Promise<HTMLElement> {
  const { client, route, signal } = context;
  const report = await findReport(context, dataset, from, to);
  if (report === undefined) {
    // A pair's files are stored in one direction only.
    if (await findReport(context, dataset, to, from)) {
      if (!signal.aborted) location.replace(linkTo({ ...route, from: to, to: from }));
      return loading("Loading…");
    }
    await Promise.all([from, to].map((name) => client.getShape(dataset, name)));
    return unmatchedPair(context, dataset, from, to);
  }
  const fetchFile = (file: string): Promise<Response> => client.getMatchFile(dataset, from, to, file);
  const [stages, matrix] = await Promise.all([
    fetchFile("map.txt").then(async (response) => pairStages(context, dataset, [from, to], await response.text())),
    fetchFile("fmap.npy").then(async (response) => readNpy("fmap.npy", new Uint8Array(await response.arrayBuffer()))),
  ]);
  return box(
    "workbench",
    stages,
    element(
      "aside",
      {},
      heading(`${from} → ${to}`, `Each point of ${from} has the colour of the place on ${to} that it lands on.`),
      confidenceSection(report),
      section("Functional map", functionalMap(matrix)),
      section("Faults of the map", namedNumbers(report.faults)),
      section("Downloads", downloads(`${from}__${to}`, Object.keys(PAIR_FILES), fetchFile)),
    ),
  );
}

async function findReport({ client }: ViewContext, ...pair: [string, string, string]): Promise<Confidence | undefined> {
  try {
    return await (await client.getMatchFile(...pair, "report.json")).json();
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
  }
}

function confidenceSection({ confidence, warning: trouble, parts }: Confidence): HTMLElement {
  const meter = element("progress", { value: confidence, ariaLabel: "Confidence" });
  return section(
    "Confidence",
    box(`confidence ${trouble ? "low" : ""}`, element("strong", {}, confidence.toFixed(2)), meter),
    trouble && warning(trouble),
    namedNumbers(parts),
  );
}

function namedNumbers(numbers: object): HTMLElement {
  const rows = Object.entries(numbers).filter(([, value]) => typeof value === "number");
  return facts(rows.map(([name, value]) => [spelledOut(name), formatNumber(value)]));
}
