/** The most that one `sendBatch` takes. */
const BATCH_SIZE = 100;

export async function sendAll<Body>(queue: Queue<Body>, bodies: Body[]): Promise<void> {
  for (let start = 0; start < bodies.length; start += BATCH_SIZE) {
    await queue.sendBatch(bodies.slice(start, start + BATCH_SIZE).map((body) => ({ body })));
  }
}
