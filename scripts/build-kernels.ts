/** Compiles src/linalg/assembly to one WebAssembly module, with a loader for Workers and one for everywhere else. */
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";

const root = join(import.meta.dirname, "..");
const sources = "src/linalg/assembly";
const generated = join(root, "src/linalg/generated");
const entries = readdirSync(join(root, sources))
  .filter((file) => file.endsWith(".ts"))
  .sort()
  .map((file) => `${sources}/${file}`);

mkdirSync(generated, { recursive: true });
// Relaxed SIMD stays off: its results differ between processors, and replays must be equal to the bit.
const flags =
  "-O3 --noAssert --enable simd --runtime stub --importMemory --use abort= --bindings raw --debug --disableWarning 112,201";
const { error, stderr } = await asc.main([
  ...entries,
  ...flags.split(" "),
  ...["--baseDir", root, "--outFile", join(generated, "kernels.wasm")],
]);
if (error) {
  console.error(stderr.toString());
  process.exit(1);
}
rmSync(join(generated, "kernels.js"));

const base64 = readFileSync(join(generated, "kernels.wasm")).toString("base64");
const loaders = {
  imported: 'export { default } from "./kernels.wasm";\n',
  embedded: `export default new WebAssembly.Module(Uint8Array.from(atob("${base64}"), (c) => c.charCodeAt(0)));\n`,
};
for (const [name, code] of Object.entries(loaders)) {
  writeFileSync(join(generated, `${name}.js`), code);
  writeFileSync(join(generated, `${name}.d.ts`), "declare const module: WebAssembly.Module;\nexport default module;\n");
}
