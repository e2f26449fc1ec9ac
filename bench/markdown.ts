import { MEGABYTE } from "../src/pipeline/engine/chunk.ts";

export type Cell = string | number | undefined;

/** Numbers get three significant digits, so give counts as strings. All columns but the first are set right. */
export function markdownTable(head: string[], rows: Cell[][]): string {
  const rule = head.map((_, column) => (column === 0 ? "---" : "--:"));
  return [head, rule, ...rows].map((cells) => `| ${cells.map(formatCell).join(" | ")} |`).join("\n");
}

export function megabytes(bytes: number): string {
  return (bytes / MEGABYTE).toFixed(0);
}

export function paragraphs(...parts: string[]): string {
  return parts.join("\n\n");
}

function formatCell(cell: Cell): string {
  if (typeof cell === "string") return cell.replaceAll("|", "\\|");
  if (cell === undefined || Number.isNaN(cell)) return "";
  return Math.abs(cell) >= 999.5 ? cell.toFixed(0) : cell.toPrecision(3);
}
