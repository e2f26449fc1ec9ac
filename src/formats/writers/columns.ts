import { encodeLines } from "./encode-lines.ts";

/** Text that `numpy.loadtxt` and MATLAB's `load` read: one row a line. `values`: rows x columns, row-major. */
export function writeColumns(values: ArrayLike<number>, columns = 1): Uint8Array<ArrayBuffer> {
  const format = values instanceof Float32Array ? formatSingle : formatDouble;
  return encodeLines(values.length / columns, (row) => {
    let line = format(values[row * columns]);
    for (let column = 1; column < columns; column++) line += ` ${format(values[row * columns + column])}`;
    return line;
  });
}

function formatDouble(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

/** Nine digits tell all singles apart. */
function formatSingle(value: number): string {
  return formatDouble(Number(value.toPrecision(9)));
}
