/** Builds dist/, skipping each step whose inputs have not changed. Name steps to build only those. */
import { build } from "./build/steps.ts";

try {
  await build(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
