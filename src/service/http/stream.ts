/** A response that is produced as it is read, so that it need not fit in memory. */
export function streamed(parts: AsyncIterator<string | Uint8Array>, contentType: string): Response {
  const encoder = new TextEncoder();
  const body = new ReadableStream<Uint8Array>({
    pull: async (controller) => {
      const { done, value } = await parts.next();
      if (done) controller.close();
      else controller.enqueue(typeof value === "string" ? encoder.encode(value) : value);
    },
  });
  return new Response(body, { headers: { "content-type": contentType } });
}
