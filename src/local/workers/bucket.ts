/** Stands before Miniflare's R2 simulator and sends the event notifications that it lacks. */

interface Env {
  SIMULATOR: DurableObjectNamespace;
  QUEUE: Queue;
  BUCKET_NAME: string;
  PREFIX: string;
}

/** The reply to a write. Only one that made an object has a name; only a multipart one has a dash in its etag. */
interface Written {
  name?: string;
  size: number;
  etag: string;
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const name = env.BUCKET_NAME;
    const response = await env.SIMULATOR.getByName(name).fetch(request, { cf: { miniflare: { name } } });
    if (request.method !== "PUT" || !response.ok) return response;
    const reply = await response.text();
    if (reply !== "") await notify(env, JSON.parse(reply));
    return new Response(reply, response);
  },
};

async function notify(env: Env, { name, size, etag }: Written): Promise<void> {
  if (!name?.startsWith(env.PREFIX)) return;
  await env.QUEUE.send({
    account: "local",
    action: etag.includes("-") ? "CompleteMultipartUpload" : "PutObject",
    bucket: env.BUCKET_NAME,
    object: { key: name, size, eTag: etag },
    eventTime: new Date().toISOString(),
  });
}
