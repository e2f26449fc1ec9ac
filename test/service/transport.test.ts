import { afterAll, expect, it } from "vitest";
import { Client } from "../../src/service/client.ts";
import { startMock } from "./support/service.ts";

const PROBLEM = { "content-type": "application/problem+json" };
let replies = [];
const mock = await startMock(() => replies.shift());
const client = new Client({ url: `${mock.url}/v1/`, key: "key" });
afterAll(mock.stop);

it("repeats a metered GET under one idempotency key, after a broken connection and a server's fault", async () => {
  replies = [null, [503], [200, '{"map": [1]}']];
  expect(await client.getMap("a/b", "x", "y")).toEqual({ map: [1] });
  expect(mock.requests.map(({ url }) => url.pathname)).toEqual(Array(3).fill("/v1/datasets/a%2Fb/matches/x/y"));
  const keys = mock.requests.map(({ headers }) => headers["idempotency-key"]);
  expect(keys).toEqual(Array(3).fill(expect.stringMatching(`^${keys[0]}$`)));
});

it("passes a refusal on at once, and gives up on a server that keeps failing", async () => {
  replies = [
    [402, '{"status": 402, "code": "insufficient-credit", "detail": "top up"}', PROBLEM],
    ...Array(5).fill([502]),
  ];
  await expect(client.getUsage()).rejects.toMatchObject({
    status: 402,
    code: "insufficient-credit",
    message: "top up",
  });
  await expect(client.getUsage()).rejects.toMatchObject({ status: 502, code: "unexpected-response" });
  expect(replies).toEqual([]);
});
