import { zipSync } from "fflate";
import { afterAll, afterEach, describe, expect, it } from "vitest";
import {
  audit,
  blob,
  bytesOf,
  endedJobs,
  eventually,
  finished,
  otherStore,
  SMALL,
  startMock,
  startService,
} from "./support/service.ts";

const store = otherStore({ "set.zip": zipSync({ "zipped.obj": blob(1) }) });
const mock = await startMock((request) => (request.url.pathname === "/hook" ? [204] : store(request)));
const service = await startService({
  wrap: "test/service/support/faulty-worker.js",
  vars: { ALLOWED_ORIGINS: mock.url },
});
const { admin, logs } = service;

afterEach(async () => {
  for (const key of await service.listKeys("control/")) await service.deleteObject(key);
});
afterAll(async () => {
  mock.stop();
  await service.stop();
});

const SHAPE_FILES = ["control.obj", "eigenvalues.txt", "eigenfunctions.npy", "vertices.npy", "surface.glb"];
const shapeFiles = (client, name, dataset = "d") =>
  Promise.all(SHAPE_FILES.map((file) => bytesOf(client.getShapeFile(dataset, name, file))));
const pairFiles = (client) =>
  Promise.all(["map.txt", "fmap.npy"].map((file) => bytesOf(client.getMatchFile("d", "a", "b", file))));
const chunksOf = ({ id }) => logs.filter(({ event, job }) => event === "chunk.ended" && job === id);

const resultsOf = async (client) => ({
  a: await shapeFiles(client, "a"),
  b: await shapeFiles(client, "b"),
  zipped: await shapeFiles(client, "zipped", "imported"),
  pair: await pairFiles(client),
});

const IMPORT = { endpoint: mock.url, bucket: "source" };
const clean = await service.tenant();
await clean.client.putShape("d", "a.obj", blob(0));
await clean.client.putShape("d", "b.obj", blob(5));
await clean.client.putDataset("imported", SMALL);
await finished(clean.client, clean.client.startImport("imported", IMPORT));
await finished(clean.client, clean.client.startMatches("d"));
const expected = await resultsOf(clean.client);

/** Starts a job, and returns once it waits before a chunk whose kind contains `kind`. */
async function heldJob(kind, start) {
  await service.putObject("control/hold", kind);
  const job = await start();
  await eventually(() => expect(logs).toContainEqual({ event: "held", job: job.id }));
  return job;
}

const release = () => service.deleteObject("control/hold");

/** Makes it look as if nothing had happened to the jobs for a long time. */
const age = (condition) => service.query(`UPDATE jobs SET updated_at = 0 WHERE ${condition}`);

it("ends with the same bytes and balanced books when each write fails before and after it happens", async () => {
  const { id, client, request } = await service.tenant();
  await client.putDataset("imported", SMALL);
  const webhook = await client.createWebhook({ url: `${mock.url}/hook`, events: ["job.succeeded"] });
  const insist = (method, path, body) =>
    eventually(async () => {
      const response = await request(method, path, body, { "idempotency-key": path });
      expect(response.ok).toBe(true);
      return response.json();
    });

  await service.putObject("control/fail-writes");
  await service.putObject(`uploads/${id}/d/b.obj`, blob(5));
  await insist("PUT", "/datasets/d/shapes/a.obj", blob(0));
  await eventually(async () => {
    await admin.sweep().catch(() => {});
    expect(await client.listShapes("d")).toHaveLength(2);
  });
  const importing = await insist("POST", "/datasets/imported/imports", IMPORT);
  expect(await finished(client, insist("POST", "/datasets/d/matches"))).toMatchObject({ status: "succeeded" });
  expect(await finished(client, importing)).toMatchObject({ status: "succeeded", result: { succeeded: 1, failed: 0 } });
  const geodesics = await insist("POST", "/datasets/d/shapes/a/geodesics");
  await service.deleteObject("control/fail-writes");

  expect(await resultsOf(client)).toEqual(expected);
  expect(geodesics).toEqual(await (await clean.request("POST", "/datasets/d/shapes/a/geodesics")).json());
  const amounts = async (tenant) => (await audit(tenant)).map(({ amount }) => amount).sort();
  expect(await amounts(client)).toEqual(await amounts(clean.client));

  // Three shapes, the pair, the zip and the import.
  await admin.sweep({ restart: true });
  await eventually(async () =>
    expect((await client.listDeliveries(webhook.id)).map(({ status }) => status)).toEqual(Array(6).fill("delivered")),
  );
  const events = mock.requests.filter(({ url }) => url.pathname === "/hook");
  expect(new Set(events.map(({ headers }) => headers["webhook-id"])).size).toBe(6);

  const faults = logs.filter(({ event }) => event === "fault");
  const kinds = new Set(faults.map(({ service, moment }) => `${service} ${moment}`));
  expect(kinds).toEqual(
    new Set(["R2", "D1", "queue", "Workflow"].flatMap((kind) => [`${kind} before`, `${kind} after`])),
  );
  expect(faults.length).toBeGreaterThan(150);
}, 300_000);

it("asks a caller to wait when R2 refuses a second write to a key", async () => {
  const { request } = await service.tenant();
  const response = await request("PUT", "/datasets/d/shapes/just-written.obj", blob(0));
  expect([response.status, response.headers.get("retry-after")]).toEqual([429, "1"]);
});

it("detects corrupt checkpoints, and computes them again", async () => {
  const { id, client } = await service.tenant();
  const job = await heldJob("analyse", () => client.putShape("d", "a.obj", blob(0)));
  const checkpoints = (await service.listKeys(`work/${id}/`)).filter((key) => !key.includes("/receipts/"));
  expect(checkpoints.length).toBeGreaterThan(2);
  for (const key of checkpoints) {
    const bytes = await service.getObject(key);
    bytes[bytes.length >> 1] ^= 1;
    await service.putObject(key, bytes);
  }
  await release();
  expect(await finished(client, job)).toMatchObject({ status: "succeeded" });
  expect(chunksOf(job)).toContainEqual(expect.objectContaining({ cause: "damage" }));
  expect(await shapeFiles(client, "a")).toEqual(expected.a);
});

describe("a running job", () => {
  it("is refunded when canceled, and goes on from its checkpoints when retried", async () => {
    const { client } = await service.tenant(100);
    const job = await heldJob("analyse", () => client.putShape("d", "a.obj", blob(0)));
    expect(await client.getJob(job.id)).toMatchObject({ status: "running", progress: { stage: "spectrum" } });
    expect(await client.getUsage()).toMatchObject({ reserved: job.quote, balance: 100 - job.quote });
    await expect(client.retryJob(job.id)).rejects.toMatchObject({ status: 409 });
    expect(await client.cancelJob(job.id)).toMatchObject({ status: "canceled", cost: 0 });
    expect(await client.getUsage()).toMatchObject({ reserved: 0, balance: 100 });
    await release();

    expect(await finished(client, client.retryJob(job.id))).toMatchObject({ status: "succeeded", error: null });
    expect(chunksOf(job).filter(({ kind, reused }) => kind.endsWith("read") && !reused)).toHaveLength(1);
    await expect(client.cancelJob(job.id)).rejects.toMatchObject({ code: "job-finished" });
    expect(await audit(client)).toHaveLength(1);
  });

  it("gives way to a newer upload of its file", async () => {
    const { client } = await service.tenant();
    const older = await heldJob("analyse", () => client.putShape("d", "a.obj", blob(5)));
    const newer = await client.putShape("d", "a.obj", blob(0));
    await release();
    await finished(client, newer);
    expect(await client.getJob(older.id)).toMatchObject({
      status: "canceled",
      current: false,
      error: { code: "superseded" },
    });
    await expect(client.retryJob(older.id)).rejects.toMatchObject({ code: "job-superseded" });
    expect(await shapeFiles(client, "a")).toEqual(expected.a);
    expect(await audit(client)).toMatchObject([{ reference: newer.id }]);
  });

  it("goes on matching the other shapes when one is deleted", async () => {
    const { client } = await service.tenant();
    for (const [seed, name] of ["a", "b", "c"].entries()) await client.putShape("d", `${name}.obj`, blob(seed));
    const job = await heldJob("tile", () => client.startMatches("d"));
    await client.deleteShape("d", "c");
    await release();
    expect(await finished(client, job)).toMatchObject({ status: "succeeded", result: { pairs: 1 } });
    expect(await client.listMatches("d")).toMatchObject([{ from: "a", to: "b" }]);
    await audit(client);
  });

  it("is restarted by the sweep when it stalls, and fails when it keeps stalling", async () => {
    const { client } = await service.tenant();
    const job = await heldJob("find", () => client.putShape("d", "a.obj", blob(0)));
    expect((await admin.sweep()).restartedJobs).toBe(0);
    // An instance that the engine does not know.
    await service.query(
      "UPDATE jobs SET run = run + 1, stalls = 2, updated_at = ? WHERE id = ?",
      Date.now() - 200_000,
      job.id,
    );
    await admin.sweep();
    expect(logs).toContainEqual(expect.objectContaining({ event: "job.launched", job: job.id, run: 3 }));
    await eventually(async () => {
      await age("finished_at IS NULL");
      await admin.sweep();
      expect(await client.getJob(job.id)).toMatchObject({ status: "failed", error: { code: "stalled" } });
    });
    expect(await audit(client)).toEqual([]);
  });
});

it("shows a dead letter as a failed job, which can be retried", async () => {
  const { id, client } = await service.tenant();
  await service.query(`CREATE TRIGGER outage BEFORE INSERT ON uploads BEGIN SELECT RAISE(ABORT, 'injected'); END`);
  await service.putObject(`uploads/${id}/d/a.obj`, blob(0));
  const [job] = await endedJobs(client, 1);
  await service.query("DROP TRIGGER outage");
  expect(job).toMatchObject({ kind: "upload", file: "a.obj", status: "failed", error: { code: "dead-letter" } });
  expect(await finished(client, client.retryJob(job.id))).toMatchObject({ kind: "shape", status: "succeeded" });

  // A dead letter for a file that has its job is no failure. The one after it shows that it has been read.
  await service.putObject("control/dead-letters");
  const queue = await service.host.miniflare.getQueueProducer("UPLOADS", "smoothshape");
  await queue.send({ object: { key: `uploads/${id}/d/a.obj` } });
  await service.putObject(`uploads/${id}/d/b.obj`);
  expect((await endedJobs(client, 2)).map(({ kind, file }) => [kind, file])).toEqual([
    ["upload", "b.obj"],
    ["shape", "a.obj"],
  ]);
  await client.deleteDataset("d");
});

it("sweeps up a missed upload, a lone .vert, a forgotten reservation and spent checkpoints", async () => {
  const { id, client } = await service.tenant(100);
  await service.putObject("control/drop-events");
  const key = `uploads/${id}/d/a.obj`;
  await service.putObject(key, blob(0));
  await eventually(() => expect(logs).toContainEqual({ event: "dropped", key }));
  await service.deleteObject("control/drop-events");
  const lone = await client.putShape("d", "lone.vert", "0 0 0");
  await age("waiting = 'partner'");
  await service.query("INSERT INTO ledger VALUES (NULL, ?, 'reserve', -3, 'req_cut', 'cut off', 0)", id);
  await service.query("INSERT INTO holds VALUES ('req_cut', ?, 3, 'cut off', 0)", id);

  await (await service.host.miniflare.getWorker("smoothshape")).scheduled();
  await endedJobs(client, 2);
  expect((await client.getJob(lone.id)).error.code).toBe("missing-partner");
  expect(await audit(client)).toHaveLength(1);

  expect(await service.listKeys(`work/${id}/`)).not.toEqual([]);
  expect((await admin.sweep({ keepCheckpointsSeconds: 0 })).missedUploads).toBe(0);
  expect(await service.listKeys(`work/${id}/`)).toEqual([]);
  expect(await shapeFiles(client, "a")).toEqual(expected.a);
});
