import { expect, it } from "vitest";
import { runLoad } from "../../bench/load.ts";

it("loses no upload and charges none twice when the server is killed twice", async () => {
  const { faults, unfinishedAtKills } = await runLoad({ uploads: 10, tenants: 5, kills: 2 });
  expect(faults).toEqual({ lost: 0, extraCharges: 0, extraJobs: 0, unbalancedTenants: 0 });
  expect(unfinishedAtKills[0]).toBeGreaterThan(0);
}, 300_000);
