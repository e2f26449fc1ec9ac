import type { DeliveryMessage, Environment, UploadEvent } from "../src/service/environment.ts";
import { handleDeadLetter, handleUploadEvent } from "../src/service/ingest/events.ts";
import { logError } from "../src/service/log.ts";
import { deliver } from "../src/service/webhooks/deliver.ts";

/** The consumer of all three queues. A message that fails is retried alone, after a growing delay. */
export async function consume({ queue, messages }: MessageBatch, env: Environment): Promise<void> {
  const attempt = (message: Message, handling: Promise<void>): Promise<void> =>
    handling.catch((error) => {
      logError("message.threw", error, { queue, body: message.body, attempts: message.attempts });
      message.retry({ delaySeconds: (message.attempts - 1) ** 2 });
    });
  if (queue.endsWith("-webhooks")) {
    // Side by side, so that one slow endpoint holds up no other.
    await Promise.all(messages.map((message) => attempt(message, deliver(env, message as Message<DeliveryMessage>))));
    return;
  }
  const handle = queue.endsWith("-dead-letters") ? handleDeadLetter : handleUploadEvent;
  for (const message of messages) await attempt(message, handle(env, message.body as UploadEvent));
}
