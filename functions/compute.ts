import { WorkerEntrypoint } from "cloudflare:workers";
import { serveChunk } from "../src/service/compute/serve-chunk.ts";
import type { Environment } from "../src/service/environment.ts";

/** Reached only through the COMPUTE binding, never from outside. */
export class Compute extends WorkerEntrypoint<Pick<Environment, "BUCKET">> {
  override fetch(request: Request): Promise<Response> {
    return serveChunk(request, this.env.BUCKET);
  }
}
