/** One user's way through the viewer, in a real browser against the real Worker. The steps build on each other. */
import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { AdminClient, Client } from "../../src/service/client.ts";
import { formatNumber } from "../../src/web/text.ts";
import { lumpObj } from "../support/cli.ts";
import { type Host, startHost } from "../support/host.ts";
import { findBrowser, launchBrowser, pictureOf } from "./browser.ts";

const executable = findBrowser();
const NO_BROWSER =
  "The viewer is NOT tested: no Chromium or Chrome was found on the PATH. On Debian: apt install chromium";
const MARKUP = `<img src=x onerror=alert(1)>&"#%`;

test("a browser is there to test the viewer in", ({ skip }) => {
  if (executable === undefined && !process.env.CI) {
    process.stderr.write(`\n${NO_BROWSER}\n`);
    skip(NO_BROWSER);
  }
  expect(executable, NO_BROWSER).toBeDefined();
});

describe.skipIf(executable === undefined)("the viewer", () => {
  let host: Host;
  let browser: Browser;
  let page: Page;
  let client: Client;
  let key: string;
  const faults = [];
  const button = (name) => page.getByRole("button", { name, exact: true });
  const choose = (name) => page.getByRole("radio", { name, exact: true }).check();
  const shows = (text) => page.getByText(text).first().waitFor();
  const route = () => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
  const open = (place) => page.goto(`${host.url}/#${new URLSearchParams(place)}`);
  const stage = (side = 0) => page.locator(".stage canvas").nth(side);
  const settled = () => page.locator('.overlay[aria-busy="false"]').waitFor();
  /** For the steps that ask for something that the service must refuse. */
  const expectRefusals = (status) => {
    expect(faults.length).toBeGreaterThan(0);
    expect(faults.splice(0).filter((fault) => !fault.includes(`status of ${status}`))).toEqual([]);
  };

  beforeAll(async () => {
    [host, browser] = await Promise.all([startHost(), launchBrowser(executable)]);
    ({ key } = await new AdminClient({ url: host.url, key: host.adminKey }).createTenant({ name: "a", credits: 1000 }));
    client = new Client({ url: host.url, key });
    page = await browser.newPage({ viewport: { width: 920, height: 520 }, reducedMotion: "reduce" });
    page.setDefaultTimeout(100_000);
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("request", (request) => request.url().includes(host.url) || faults.push(`fetched ${request.url()}`));
    page.on("dialog", (dialog) => {
      if (dialog.type() !== "confirm") faults.push(`a script said ${dialog.message()}`);
      return dialog.accept();
    });
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), host?.stop()]));

  test("is served under a strict policy, beside the API", async () => {
    const policy = (await fetch(host.url)).headers.get("content-security-policy");
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toMatch(/'unsafe-|https?:|\*/);
    expect(await (await fetch(`${host.url}/health`)).json()).toEqual({ status: "ok" });
  });

  test("asks for a key, says when one is refused, and takes one from a link", async () => {
    await open({});
    await page.getByLabel("API key").fill("wrong");
    await page.keyboard.press("Enter");
    await shows("That key was refused");
    await open({ key });
    await shows("No datasets yet");
    await shows("1,000 credits");
    expect(page.url()).not.toContain(key);
    expectRefusals(401);
  });

  test("takes a chosen file and a dropped zip, and shows energies, a failure's cause and markup as text", async () => {
    await page.getByLabel("Name of a new dataset").fill("<b>lumps");
    await button("Create").click();
    await shows("No shapes yet");
    await page.getByText("Options").click();
    await page.getByLabel("Control vertices").fill("80");
    await page.getByLabel("Eigenpairs").fill("30");
    await button("Save").click();
    await shows("Saved");

    const buffer = Buffer.from(lumpObj());
    await page.locator("input[type=file]").setInputFiles({ name: `${MARKUP}.obj`, mimeType: "model/obj", buffer });
    const zip = zipSync({ "bent.obj": lumpObj(0.1), "broken.off": Buffer.from("OFF\n3 1 0\n0 0 0\n") });
    const dataTransfer = await page.evaluateHandle((bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], "more.zip"));
      return transfer;
    }, Array.from(zip));
    await page.locator(".drop-zone").dispatchEvent("drop", { dataTransfer });

    await page.locator(".job.succeeded").nth(1).waitFor();
    const failed = await page.locator(".job.failed").innerText();
    const { error } = await client.getShape("<b>lumps", "broken");
    expect(failed).toContain(error.message.slice(-30));
    const { shape, progress } = (await client.listJobs()).find(({ file }) => file === `${MARKUP}.obj`);
    const row = page.locator(".job", { hasText: shape });
    expect(shape).toContain("img src=x onerror=alert(1)");
    expect(await row.innerText()).toContain(`${progress.iteration} iterations`);
    expect((await row.locator("polyline").getAttribute("points")).split(" ")).toHaveLength(progress.energies.length);
    expect(await page.locator("h1").innerText()).toBe("<b>lumps");
    expect(await page.locator("main img, main b").count()).toBe(0);
  });

  test("follows a running job's stage, iteration and energy", async () => {
    // A small fit is over between two polls, so a finished job's own record is played back.
    const job = (await client.listJobs()).find(({ shape }) => shape === "bent");
    let iteration = 2;
    await page.route("**/v1/jobs?*", (request) => {
      const progress = { stage: "fit", fraction: 0.5, iteration, energies: job.progress.energies.slice(0, iteration) };
      return request.fulfill({
        json: { items: [{ ...job, status: "running", finishedAt: null, progress }], nextCursor: null },
      });
    });
    await page.reload();
    await shows("Fitting · iteration 2");
    iteration = 3;
    await shows(`Fitting · iteration 3 · energy ${formatNumber(job.progress.energies[2])}`);
    await page.unrouteAll({ behavior: "wait" });
  });

  test("draws a shape, and a click gives the service's own geodesic and the signatures", async () => {
    await page.getByRole("link", { name: "bent", exact: true }).click();
    await settled();
    const plain = await pictureOf(stage());
    expect(plain.covered).toBeGreaterThan(0.1);
    expect(plain.covered).toBeLessThan(0.8);
    expect(plain.coloured).toBe(0);

    await stage().click();
    await shows("Geodesic distance, a line every");
    await page.getByRole("img", { name: "Wave kernel signature" }).waitFor();
    expect((await pictureOf(stage())).coloured).toBeGreaterThan(0.8 * plain.covered);

    const vertex = Number(await page.locator("dt:text('Nearest input vertex') + dd").innerText());
    const { values } = await (await client.getField("<b>lumps", "bent", { field: "geodesic", from: [vertex] })).json();
    const furthest = Number(await page.locator(".legend .ticks :last-child").innerText());
    expect(furthest / Math.max(...values)).toBeCloseTo(1, 1);
  });

  test("shows every layer and field by keyboard, keeps them in the link, and spends nothing", async () => {
    const { balance } = await client.getUsage();
    const steps = [
      ["]", "Eigenfunction 1, λ"],
      ["]", "Eigenfunction 2, λ"],
      ["f", "Mean curvature"],
    ];
    for (const [keyName, text] of steps) {
      await page.keyboard.press(keyName);
      await shows(text);
    }
    await choose("Fit error");
    await shows("Distance from input to surface");
    const pictures = new Set();
    for (const keyName of ["2", "3", "1", "ArrowLeft"]) {
      await stage().press(keyName);
      await settled();
      pictures.add((await pictureOf(stage())).digest);
    }
    expect(pictures.size).toBe(4);
    expect(route()).toMatchObject({ shape: "bent", layer: "input", field: "error" });
    await page.reload();
    await shows("Distance from input to surface");
    expect(await page.getByRole("radio", { name: "Input" }).isChecked()).toBe(true);

    const [download] = await Promise.all([page.waitForEvent("download"), button("control.obj").click()]);
    const stored = await (await client.getShapeFile("<b>lumps", "bent", "control.obj")).text();
    expect(readFileSync(await download.path(), "utf8")).toBe(stored);
    expect((await client.getUsage()).balance).toBe(balance);
  });

  test("matches, opens the pair from the matrix, and carries colour and the pointer across", async () => {
    await open({ dataset: "<b>lumps" });
    await button("Match").click();
    await shows("Confidence of the map");
    await page.locator(".heatmap").press("ArrowRight");
    await page.keyboard.press("Enter");
    await page.getByRole("img", { name: "The functional map's matrix" }).waitFor();
    const [{ from, to, confidence }] = await client.listMatches("<b>lumps");
    expect(route()).toMatchObject({ from, to });
    expect(await page.locator(".confidence strong").innerText()).toBe(confidence.toFixed(2));

    const [left, right] = [await pictureOf(stage(0)), await pictureOf(stage(1))];
    expect(Math.min(left.coloured, right.coloured)).toBeGreaterThan(0.03);
    await stage(0).hover();
    expect((await pictureOf(stage(1))).digest).not.toBe(right.digest);
    expect(await page.locator("main img").count()).toBe(0);
  });

  test("lists the ledger, and says what is not there", async () => {
    await page.locator(".balance").click();
    const { ledger, spent } = await client.getUsage();
    await page.locator(".ledger").waitFor();
    expect(await page.locator(".ledger tbody tr").count()).toBe(ledger.length);
    expect(await page.locator(".figure", { hasText: "Spent" }).locator("strong").innerText()).toBe(`${spent}`);
    await open({ dataset: "<b>lumps", shape: "absent" });
    await shows("Not found");
    expectRefusals(404);
  });
});
