import { type Place, quote } from "../place.ts";
import type { Dialect } from "./line-scanner.ts";
import { countNumbers, mode, type SampleRow, type TableSample } from "./table-sample.ts";

/** Where a table of points keeps what. Columns count from 0. */
export interface TableLayout {
  dialect: Dialect;
  /** The line of the first row of data. */
  firstLine: number;
  /** A count on a line of its own just before the data, as in PTS. */
  declared: number | undefined;
  /** Whether as many rows of normals may follow the declared points, as in the older kind of PWN. They are not read. */
  mayBeStacked: boolean;
  /** The line that names the columns, which joined files repeat. */
  header: string | undefined;
  /** How many fields a row has, up to its last number. */
  width: number;
  /** The columns of numbers, but for one that only numbers the rows. */
  numeric: number[];
  positions: number[];
  normals: number[] | undefined;
}

/** Patterns for the three axes, against a name in lower case without its unit and punctuation. */
const POSITION_NAMES = [
  [/^x$/, /^y$/, /^z$/],
  ["x", "y", "z"].map(
    (axis, i) =>
      new RegExp(
        `^(p|v|pos|position|points?|coords?|coordinates?|vertex|location)?(${axis}|(?<=.)${i})(coord|coordinate|pos|position|[cmu]?m|ft|in)?$`,
      ),
  ),
  [/^(e|east|easting)$/, /^(n|north|northing)$/, /^(z|h|height|elev|elevation|alt|altitude)$/],
];
const NORMAL_NAMES = [
  ["x", "y", "z"].map((axis, i) => new RegExp(`^((n|norm|normals?)${axis}|normals?${i}|${axis}normal)$`)),
];
const NUMBER_LIKE = /^[+-]?[.,]?\d[\d.,']*(e[+-]?\d+)?$|^nan$/i;

/** `hasNormals`: whether the file's type promises normals after the positions. */
export function findLayout(sample: TableSample, hasNormals: boolean, place: Place): TableLayout {
  const broken = sample.rows.find(({ fields }) => sample.dialect.delimiter && /^"[^"]*$/.test(fields.at(-1) ?? ""));
  if (broken) {
    place.moveTo("line", broken.line);
    throw place.malformed("a quoted cell runs on past the end of its line");
  }
  const full = sample.rows.filter((row) => countNumbers(row) >= 3);
  const width = mode(full.map(({ values }) => values.findLastIndex((value) => value !== undefined) + 1).reverse());
  const isNumeric = (column: number): boolean =>
    2 * full.filter(({ values }) => values[column] !== undefined).length > full.length;
  const columns = Array.from({ length: width }, (_, column) => column).filter(isNumeric);
  if (columns.length < 3)
    throw place.error("no-shape", "the rows do not keep their numbers in the same three columns.");
  const start = findStart(sample.rows, columns);
  const firstLine = sample.rows[start].line;
  const data = full.filter(({ line }) => line >= firstLine);
  const isNumbered = columns.length > 3 && numbersRows(data, columns[0]);
  const numeric = isNumbered ? columns.slice(1) : columns;
  const { header, names } = findHeader(sample, firstLine, mode(data.map(({ fields }) => fields.length)));
  const named = findTriple(names, POSITION_NAMES, columns);
  const positions = named ?? numeric.slice(0, 3);
  if (isNumbered && !named) checkNotRaster(data, numeric[0], place);
  checkCommas(sample.dialect, data, positions, named !== undefined && names.length >= width, place);
  const rest = numeric.filter((column) => column > Math.max(...positions));
  const normals =
    findTriple(names, NORMAL_NAMES, columns) ??
    (hasNormals && rest.length >= 3 ? rest.slice(0, 3) : findUnitTriple(data, rest));
  const before = sample.rows[start - 1]?.fields;
  const declared = before?.length === 1 && /^\d+$/.test(before[0]) ? Number(before[0]) : undefined;
  const mayBeStacked = hasNormals && width === 3;
  return { dialect: sample.dialect, firstLine, declared, mayBeStacked, header, width, numeric, positions, normals };
}

/** The first row that is meant as data, even a faulty one: skipping it as a title would shift every index. */
function findStart(rows: SampleRow[], columns: number[]): number {
  const start = rows.findIndex(({ fields, values }) => {
    const alike = columns
      .slice(0, 3)
      .map((column) => values[column] !== undefined || NUMBER_LIKE.test(fields[column] ?? ""));
    const count = alike.filter(Boolean).length;
    return (
      count === 3 ||
      (count === 2 &&
        fields.some((field) => /^[+-]?\d*[.,]\d+$/.test(field)) &&
        fields.length <= columns[columns.length - 1] + 1)
    );
  });
  if (start < 0) return rows.findIndex((row) => countNumbers(row) >= 3);
  // pandas calls unnamed columns 0, 1, 2.
  const isDefaultHeader = rows[start].fields.filter(Boolean).every((field, i) => field === `${i}`);
  const hasFractions = rows[start + 1]?.fields.some((field) => /\d[.,]\d/.test(field));
  return isDefaultHeader && hasFractions ? start + 1 : start;
}

/** Whether a column holds point numbers: plain integers that rise, mostly by one. */
function numbersRows(data: SampleRow[], column: number): boolean {
  if (data.length < 3 || !data.every(({ fields }) => /^\d+$/.test(fields[column]))) return false;
  const steps = data.slice(1).map(({ fields }, i) => Number(fields[column]) - Number(data[i].fields[column]));
  return steps.every((step) => step > 0) && mode(steps) === 1;
}

/** Along the first row of a raster, x rises by one and y stays, which looks like numbered points of one x. */
function checkNotRaster(data: SampleRow[], next: number, place: Place): void {
  if (!data.every(({ fields }) => fields[next] === data[0].fields[next]) || !/^\d+$/.test(data[0].fields[next])) return;
  place.moveTo("line", data[0].line);
  const cause = "the first column may number the rows or be x. Add a header row that names x, y and z.";
  throw place.error("ambiguous-file", cause);
}

/** The nearest line above the data that names the axes. It may be a comment, or have a row of units below it. */
function findHeader(
  { lines, dialect }: TableSample,
  firstLine: number,
  width: number,
): { header?: string; names: string[] } {
  const above = lines.slice(0, firstLine - 1).filter((line) => /[a-z]/i.test(line));
  for (const header of above.slice(-4).reverse()) {
    const bare = header
      .slice(0, 4096)
      .toLowerCase()
      .replace(/^\s*(#+|\/\/|%)/, "")
      .replace(/\([^)]*\)|\[[^\]]*\]/g, "");
    const isDelimited = dialect.delimiter !== undefined && bare.includes(dialect.delimiter);
    const cells = isDelimited
      ? bare.match(new RegExp(`(?<=^|[${dialect.delimiter}])("[^"]*"|[^${dialect.delimiter}])*`, "g"))
      : bare.match(/"[^"]*"|[^\s,;]+/g);
    const names = Array.from(cells ?? [], (cell) => cell.replace(/[^a-z\d]/g, ""));
    // R leaves the column of row names without a name.
    if (names.length === width - 1 && names[0] !== "" && bare.startsWith('"')) names.unshift("");
    if ((isDelimited || names.length <= width) && findTriple(names, POSITION_NAMES, [...names.keys()]))
      return { header: header.trim(), names };
  }
  return { header: above.at(-1)?.trim(), names: [] };
}

function findTriple(names: string[], patterns: RegExp[][], columns: number[]): number[] | undefined {
  const triples = patterns.map((axes) => axes.map((axis) => names.findIndex((name) => axis.test(name))));
  return triples.find((triple) => triple.every((column) => columns.includes(column)));
}

/** Three columns in a row whose values are of unit length. One pure colour for all points is too, and is not taken. */
function findUnitTriple(data: SampleRow[], columns: number[]): number[] | undefined {
  const triples = columns.slice(2).map((_, i) => columns.slice(i, i + 3));
  const misfit = (triple: number[]): number => {
    const vectors = data.map(({ values }) => triple.map((column) => values[column] ?? 0));
    const lengths = vectors.map((vector) => Math.hypot(...vector)).filter((length) => length > 0);
    const isColour = vectors.every((vector) => vector.every((value) => value === 0 || value === 1));
    return isColour ? 1 : lengths.reduce((sum, length) => sum + Math.abs(length - 1), 0) / lengths.length;
  };
  return triples.filter((triple) => misfit(triple) < 0.02).sort((a, b) => misfit(a) - misfit(b))[0];
}

/** A comma can end a field, start the decimals or group thousands. Where the file does not show which, say so. */
function checkCommas(
  { delimiter, blanks }: Dialect,
  data: SampleRow[],
  positions: number[],
  isNamed: boolean,
  place: Place,
): void {
  const refuse = (row: SampleRow, cause: string): Error => {
    place.moveTo("line", row.line);
    const remedy = "Save the numbers with a decimal point and no thousands separators, under a header row x,y,z.";
    return place.error("ambiguous-file", `${cause}. ${remedy}`);
  };
  const holding = (pattern: RegExp): SampleRow | undefined =>
    data.find(({ fields }) => positions.some((column) => pattern.test(fields[column] ?? "")));
  const withComma = holding(/,/);
  if (withComma) {
    const value = quote(withComma.fields.find((field) => field.includes(",")) ?? "");
    const showsDecimals = delimiter === ";" || !holding(/^[+-]?\d+$/) || holding(/^[+-]?(0|\d{4,})?,|,(?!\d{3}$)/);
    if (holding(/\./))
      throw refuse(withComma, `${value} has a comma and other numbers have a point, so either may group thousands`);
    if (!showsDecimals) throw refuse(withComma, `the comma in ${value} may start decimals or group thousands`);
  }
  if ((delimiter !== "," && !blanks) || isNamed || withComma) return;
  if (!data.every(({ fields }) => fields.every((field) => /^[+-]?\d+(e[+-]?\d+)?$/i.test(field)))) return;
  const pairs = data.filter(({ fields }) => fields.length === 6 || fields.length === 12);
  const isSplit = data.some(
    ({ fields }) => fields.length !== data[0].fields.length || fields.some((field) => /^(0\d|-0$)/.test(field)),
  );
  const maySplit =
    pairs.length > 0 && pairs.every(({ fields }) => fields.every((field, i) => i % 2 === 0 || field[0] !== "-"));
  const wide = data.find(({ fields }) => fields.length > 4);
  if (wide && (isSplit || maySplit))
    throw refuse(wide, `the commas in ${quote(wide.fields.join(","))} may end fields or start decimals`);
}
