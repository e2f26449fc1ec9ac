import { readFileSync, writeFileSync } from "node:fs";

const END = "<!-- end -->";

/** Replaces what stands between a section's marks in a Markdown page. A page without its marks is left alone. */
export function updatePage(path: string, section: string, markdown: string): void {
  const page = readFileSync(path, "utf8");
  const mark = `<!-- bench ${section} -->`;
  const start = page.indexOf(mark);
  const end = page.indexOf(END, start);
  if (start >= 0 && end >= 0)
    writeFileSync(path, `${page.slice(0, start)}${mark}\n\n${markdown}\n\n${page.slice(end)}`);
}
