import type { Environment } from "../src/service/environment.ts";
import { createApp } from "../src/service/http/app.ts";

const app = createApp();

export async function api(request: Request, env: Environment, context: ExecutionContext): Promise<Response> {
  return app.fetch(request, env, context);
}
