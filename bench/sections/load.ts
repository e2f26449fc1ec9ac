import { runLoad } from "../load.ts";
import { markdownTable } from "../markdown.ts";
import type { Section } from "../section.ts";

const OPTIONS = { uploads: 200, tenants: 5, kills: 2 };

export const load: Section = {
  name: "load",
  title: "Load",
  async run(): Promise<string> {
    const { faults, unfinishedAtKills, statusMilliseconds: times, seconds } = await runLoad(OPTIONS);
    if (Object.values(faults).some((count) => count > 0)) process.exitCode = 1;
    times.sort((first, second) => first - second);
    const at = (share: number): string => times[Math.ceil(share * times.length) - 1].toFixed(0);
    return markdownTable(
      [`${OPTIONS.uploads} uploads from ${OPTIONS.tenants} tenants`, "Result"],
      [
        ["Unfinished at each kill", unfinishedAtKills.join(", ")],
        ["Uploads lost", String(faults.lost)],
        ["Extra jobs, extra charges", `${faults.extraJobs}, ${faults.extraCharges}`],
        ["Ledgers out of balance", String(faults.unbalancedTenants)],
        ["Status calls", String(times.length)],
        ["Their median, 95th percentile and maximum, ms", [0.5, 0.95, 1].map(at).join(", ")],
        ["Seconds in all", seconds.toFixed(0)],
      ],
    );
  },
};
