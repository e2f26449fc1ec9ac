// Runs in the Worker's place. Objects under control/ in the bucket make it hold its chunks or fail its writes.
import * as worker from "./index.js";

const visits = new Map();

/** Each distinct write fails once before it happens and once after, and then works. */
async function inject(bucket, site, write) {
  if (!(await bucket.head("control/fail-writes"))) return write();
  const visit = (visits.get(site) ?? 0) + 1;
  visits.set(site, visit);
  if (visit > 2) return write();
  if (visit === 2) await write();
  const moment = visit === 1 ? "before" : "after";
  console.log(JSON.stringify({ event: "fault", moment, site: site.slice(0, 60) }));
  throw new Error(`injected ${moment} a write`);
}

/** What a write is about, without the times and random ids that differ from one try to the next. */
function siteOf(kind, subject) {
  return `${kind} ${JSON.stringify(subject).replace(/(?<![\da-f])[\da-f]{24}(?![\da-f])|\b\d{13}\b|\d{4}-\d\d-\d\dT[\d:.]+Z/g, "")}`;
}

function overriding(target, methods) {
  return new Proxy(target, {
    get: (_, name) =>
      methods[name] ?? (typeof target[name] === "function" ? (...args) => target[name](...args) : target[name]),
  });
}

function withFaults(env) {
  const failing = (kind, target, names) =>
    overriding(
      target,
      Object.fromEntries(
        names.map((name) => [
          name,
          (...args) => inject(env.BUCKET, siteOf(kind, [name, args[0]]), () => target[name](...args)),
        ]),
      ),
    );
  const writing = (statements, run) =>
    statements.some(({ text }) => /\b(INSERT|UPDATE|DELETE)\b/.test(text))
      ? inject(
          env.BUCKET,
          siteOf(
            "D1",
            statements.map(({ text, values }) => [text, values]),
          ),
          run,
        )
      : run();
  const prepare = (text) => ({
    bind: (...values) => {
      const real = env.DB.prepare(text).bind(...values);
      const statement = { text, values, real };
      return {
        ...statement,
        first: () => writing([statement], () => real.first()),
        all: () => writing([statement], () => real.all()),
      };
    },
  });
  const batch = (statements) => writing(statements, () => env.DB.batch(statements.map(({ real }) => real)));
  const faulty = { ...env, BUCKET: failing("R2", env.BUCKET, ["put", "delete"]), DB: { prepare, batch } };
  for (const name of Object.keys(env)) {
    if (name.endsWith("_WORKFLOW")) faulty[name] = failing("Workflow", env[name], ["create"]);
    if (name === "UPLOADS" || name === "WEBHOOKS") faulty[name] = failing("queue", env[name], ["sendBatch"]);
  }
  return faulty;
}

/** Retries come at once and more often than in production, since here one step meets a fault at every write. */
function faultyWorkflow(Workflow) {
  return class extends Workflow {
    constructor(context, env) {
      super(context, withFaults(env));
    }

    run(event, step) {
      const retries = { limit: 40, delay: 1, backoff: "constant" };
      return super.run(event, { do: (name, config, work) => step.do(name, { ...config, retries }, work) });
    }
  };
}

export class ShapeWorkflow extends faultyWorkflow(worker.ShapeWorkflow) {}
export class MatchWorkflow extends faultyWorkflow(worker.MatchWorkflow) {}
export class ImportWorkflow extends faultyWorkflow(worker.ImportWorkflow) {}

export class Compute extends worker.Compute {
  constructor(context, env) {
    super(context, withFaults(env));
  }

  /** A chunk waits while control/hold exists and its text is part of the chunk's kind. */
  async fetch(request) {
    const { kind } = await request.clone().json();
    for (;;) {
      const hold = await this.env.BUCKET.get("control/hold");
      if (hold === null || !kind.includes(await hold.text())) return super.fetch(request);
      console.log(JSON.stringify({ event: "held", job: request.headers.get("x-job-id") }));
      await scheduler.wait(100);
    }
  }
}

export default {
  fetch: (request, env, context) => worker.default.fetch(request, withFaults(env), context),
  scheduled: (controller, env) => worker.default.scheduled(controller, withFaults(env)),
  async queue({ queue, messages }, env) {
    if (queue.endsWith("-uploads") && (await env.BUCKET.head("control/drop-events"))) {
      for (const { body } of messages) console.log(JSON.stringify({ event: "dropped", key: body.object.key }));
      return;
    }
    const eager = messages.map((message) =>
      queue.endsWith("-uploads") ? overriding(message, { retry: () => message.retry() }) : message,
    );
    await worker.default.queue({ queue, messages: eager }, withFaults(env));
  },
};
