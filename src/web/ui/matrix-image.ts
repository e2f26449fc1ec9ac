import { type ColourScale, colourTable, TABLE_SIZE } from "../colour-scale.ts";

/** A canvas with a pixel for each entry, which is transparent where the entry is NaN. */
export function matrixImage(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number,
  { map, low, high }: ColourScale,
): HTMLCanvasElement {
  const colours = new Uint32Array(colourTable(map).buffer);
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < pixels.length; i++) {
    const share = (entry(Math.floor(i / columns), i % columns) - low) / (high - low);
    if (!Number.isNaN(share)) pixels[i] = colours[Math.round(Math.min(1, Math.max(0, share)) * (TABLE_SIZE - 1))];
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}
