import { spawn } from "node:child_process";
import { joinRun } from "../session.ts";
import { exitOnSignal } from "../signals.ts";

/** If it starts a host, that host's processes keep this one alive. */
export async function view(out: string, { port, open }: { port?: number; open: boolean }): Promise<void> {
  exitOnSignal(() => "Stopped.");
  const { url, key, dataset, host } = await joinRun(out, { port });
  // A fragment is never sent to a server or written to its log.
  const address = `${url}/#${new URLSearchParams({ key, dataset })}`;
  console.log(address);
  if (host) console.error("Open that address in a browser. Ctrl-C stops the viewer.");
  if (open && process.stdout.isTTY) openInBrowser(address);
}

function openInBrowser(address: string): void {
  const openers: Partial<Record<NodeJS.Platform, string[]>> = {
    darwin: ["open"],
    win32: ["rundll32", "url.dll,FileProtocolHandler"],
  };
  const [command, ...parameters] = openers[process.platform] ?? ["xdg-open"];
  // Without a desktop there is still the printed address.
  spawn(command, [...parameters, address], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
