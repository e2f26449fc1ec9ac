/** The entry of the Web Worker that holds one shape, and keeps its computations from freezing the page. */
import { ShapeFolder } from "../../pipeline/shape/folder.ts";
import { Client } from "../../service/client.ts";
import { describeFailure } from "../failure.ts";
import type { Answer, Question, ShapeAddress } from "./messages.ts";
import { ShapeAnalyst } from "./shape-analyst.ts";

let analyst: ShapeAnalyst | undefined;

function remoteFolder({ access, dataset, name }: ShapeAddress): ShapeFolder {
  const client = new Client(access);
  return new ShapeFolder(async (file, range) => {
    const bytes = new Uint8Array(await (await client.getShapeFile(dataset, name, file)).arrayBuffer());
    return range ? bytes.subarray(range.offset, range.offset + range.length) : bytes;
  });
}

addEventListener("message", async ({ data: { id, shape, method, parameters } }: MessageEvent<Question>) => {
  analyst ??= new ShapeAnalyst(remoteFolder(shape));
  try {
    postMessage({ id, result: await Reflect.apply(analyst[method], analyst, parameters) } satisfies Answer);
  } catch (error) {
    postMessage({ id, failure: describeFailure(error) } satisfies Answer);
  }
});
