#!/usr/bin/env node
import { existsSync } from "node:fs";
import module from "node:module";
import { fileURLToPath } from "node:url";
import { isModernNode, relaunch } from "./modern-node.js";

const main = new URL("../dist/cli/main.js", import.meta.url);

if (!isModernNode()) {
  relaunch(fileURLToPath(import.meta.url), process.argv.slice(2));
} else {
  // The process that relaunched this one has been killed. Exiting stops the children too.
  process.on("disconnect", () => process.exit(1));
  process.channel?.unref();
  // Notices that one of Node's own modules is experimental mean nothing to a user.
  process.removeAllListeners("warning");
  module.enableCompileCache();
  // A checkout whose install scripts did not run.
  if (!existsSync(main)) await (await import("../scripts/build/steps.ts")).build();
  await import(main.href);
}
