import { keepHiddenClass } from "../../hidden-classes.ts";
import { Cursor } from "../bytes/cursor.ts";
import { type ByteSource, byteText } from "../bytes/source.ts";
import { type Place, quote } from "../place.ts";
import { cellNumber, FAILED_CELL, NOT_A_NUMBER } from "../tables/cells.ts";
import { plainDigits } from "./decode.ts";
import { parseNumber } from "./parse-number.ts";

/** How a text file separates and spells its numbers. */
export interface Dialect {
  /** One character that ends each field, so that a field can be empty or hold spaces. Without it, blanks separate. */
  delimiter?: string;
  /** Further characters to read as blanks. */
  blanks?: string;
  /** A number ends at this character, and the rest of its field is passed over. */
  suffix?: string;
}

const MOST_WORDS = 4096;
const LONGEST_LINE = 8 * 2 ** 20;
const [TEXT, BLANK, DELIMITER, LINE_END, SUFFIX] = [0, 1, 2, 3, 4];
const [LINE_FEED, RETURN, QUOTE, HASH, COMMA, POINT, BACKSLASH] = Array.from('\n\r"#,.\\', (c) => c.charCodeAt(0));

/**
 * Walks the lines of a text file in place, with no string for a line or a number. Lines end in LF, CRLF or CR. Blank
 * lines and # comments are passed over, and a comma is a decimal mark wherever it is not the delimiter.
 */
export class LineScanner {
  readonly cursor: Cursor;
  /** The number of the current line, from 1. */
  line = 1;
  /** How many fields `split` found. */
  count = 0;
  /** The fields' values; NaN for those that are not plain numbers. */
  values = new Float64Array(64);
  private starts = new Int32Array(64);
  private ends = new Int32Array(64);
  /** The window holds whole lines up to here. */
  private limit = 0;
  private insideLine = false;
  /** Of a record that runs on: how many fields came from earlier lines, and how many the next `split` keeps. */
  private carried = 0;
  private held = 0;
  private firstLine = 0;
  private firstCount = 0;
  private readonly classes = new Uint8Array(256).fill(BLANK, 0, 33);
  private readonly mark: number;
  private readonly delimited: boolean;
  private readonly place: Place;

  constructor(source: ByteSource, place: Place, dialect: Dialect = { blanks: ";" }) {
    keepHiddenClass(this);
    this.cursor = new Cursor(source);
    this.place = place;
    this.delimited = dialect.delimiter !== undefined;
    this.mark = `${dialect.delimiter}${dialect.blanks}`.includes(",") ? POINT : COMMA;
    this.classes[LINE_FEED] = this.classes[RETURN] = LINE_END;
    for (const blank of dialect.blanks ?? "") this.classes[blank.charCodeAt(0)] = BLANK;
    if (dialect.delimiter) this.classes[dialect.delimiter.charCodeAt(0)] = DELIMITER;
    if (dialect.suffix) this.classes[dialect.suffix.charCodeAt(0)] = SUFFIX;
  }

  /** Calls `visit` at the start of each line until it returns false. Returns true if it did, false at the end. */
  async each(visit: () => boolean, between?: () => Promise<void>): Promise<boolean> {
    do {
      while (this.advance()) if (!visit()) return true;
      await between?.();
    } while (await this.load());
    return false;
  }

  /** Moves to the next line. False at the end of the file. */
  next(): Promise<boolean> {
    return this.each(() => false);
  }

  /** Passes `word` (in lower case) if the line goes on with it as a whole word, in either case. */
  accept(word: string): boolean {
    const { bytes, position } = this.cursor;
    for (let i = 0; i < word.length; i++) if ((bytes[position + i] | 32) !== word.charCodeAt(i)) return false;
    if (this.classes[bytes[position + word.length]] === TEXT) return false;
    this.cursor.position += word.length;
    return true;
  }

  /** The rest of the line as a string, for headers. */
  text(): string {
    const { bytes, position } = this.cursor;
    return byteText(bytes, position, this.find(position, LINE_END)).trim();
  }

  /** The rest of a header's line, as words in lower case. */
  words(): string[] {
    return this.text()
      .replaceAll("\xc2\xa0", " ")
      .toLowerCase()
      .split(/[\s;]+/, MOST_WORDS);
  }

  /** Whether the file ends on this line, without a line break. */
  get unterminated(): boolean {
    return this.find(this.cursor.position, LINE_END) === this.cursor.end;
  }

  /** Splits the rest of the line into at most `most` fields, and returns how many. */
  split(most = LONGEST_LINE): number {
    const { classes, delimited } = this;
    const { bytes } = this.cursor;
    let at = this.cursor.position;
    let count = this.held;
    this.carried = count;
    this.held = 0;
    while (count < most) {
      while (classes[bytes[at]] === BLANK) at++;
      if (classes[bytes[at]] === LINE_END || (bytes[at] === HASH && !delimited && this.isComment(at))) break;
      if (bytes[at] === BACKSLASH && classes[bytes[at + 1]] === LINE_END && at + 3 < this.limit) {
        at = this.passLineEnd(at + 1);
        continue;
      }
      if (count === this.values.length) this.grow();
      const start = at;
      this.starts[count] = start;
      at = parseNumber(bytes, start, this.mark, this.values, count);
      if (delimited && at > start) while (classes[bytes[at]] === BLANK) at++;
      if (at === start || classes[bytes[at]] === TEXT) at = this.passOddField(start, count);
      else if (classes[bytes[at]] === SUFFIX) at = this.find(at, BLANK);
      this.ends[count++] = at;
      if (classes[bytes[at]] === DELIMITER) at++;
    }
    this.cursor.position = at;
    this.count = count;
    return count;
  }

  /** Splits the rest of the line, which must have `least` fields. `what` names the line: "a vertex". */
  need(least: number, what: string, most?: number): void {
    if (this.split(most) < least) throw this.tooFew(least, what);
  }

  /**
   * Whether the fields so far make a record of `length`. If not, the next `split` adds to them. A record that runs on
   * must end with its last line, or a missing value would shift all the rest.
   */
  completes(length: number, what: string): boolean {
    if (this.count >= length) {
      if (this.carried === 0 || this.count === length) return true;
      this.place.index = this.firstLine;
      this.count = this.firstCount;
      throw this.tooFew(length, what);
    }
    if (this.unterminated) throw this.tooFew(length, what);
    for (let i = this.carried; i < this.count; i++) this.values[i] = this.number(i);
    if (this.carried === 0) [this.firstLine, this.firstCount] = [this.place.index, this.count];
    this.held = this.count;
    return false;
  }

  tooFew(least: number, what: string): Error {
    if (this.unterminated) return this.place.truncated(`in the middle of ${what}`);
    return this.place.malformed(`${what} needs ${least} values, and this line has ${this.count}`);
  }

  /** A field as it is written, without its quotes. */
  field(index: number): string {
    const text = byteText(this.cursor.bytes, this.starts[index], this.ends[index]).trim();
    return text.replace(/^"(.*)"$/, "$1");
  }

  /** A field's value, which is NaN only where the file says so. */
  number(index: number): number {
    const value = this.values[index];
    return Number.isNaN(value) && index >= this.carried ? this.requireNumber(index) : value;
  }

  /** Whether a field is "nan". Organised scans are mostly that, which is too common to make a string of. */
  isNan(index: number): boolean {
    const { bytes } = this.cursor;
    const at = this.starts[index];
    return (
      this.ends[index] === at + 3 &&
      (bytes[at] | 32) === 110 &&
      (bytes[at + 1] | 32) === 97 &&
      (bytes[at + 2] | 32) === 110
    );
  }

  /** A field's value, also in the rarer spellings, or undefined if it is no number. */
  numberOrText(index: number): number | undefined {
    if (!Number.isNaN(this.values[index]) || this.isNan(index)) return this.values[index];
    const text = plainDigits(this.field(index));
    if (NOT_A_NUMBER.test(text) || FAILED_CELL.test(text)) return NaN;
    const plain = new TextEncoder().encode(`${text.replace(/(?<=\d)#.*/, "")}\n`);
    const value = new Float64Array(1);
    return parseNumber(plain, 0, COMMA, value, 0) === plain.length - 1 ? value[0] : cellNumber(text);
  }

  /** Moves past the end of this line, and returns the offset in the source of what follows. */
  passLine(): number {
    this.insideLine = false;
    this.cursor.position = this.passLineEnd(this.find(this.cursor.position, LINE_END));
    return this.cursor.offset;
  }

  private requireNumber(index: number): number {
    const value = this.numberOrText(index);
    if (value !== undefined) return value;
    if (this.unterminated && index === this.count - 1) throw this.place.truncated("in the middle of a number");
    throw this.place.malformed(`${quote(this.field(index))} is not a number`);
  }

  private isComment(hash: number): boolean {
    const { bytes } = this.cursor;
    return bytes[hash + 1] <= 32 || !FAILED_CELL.test(byteText(bytes, hash, hash + 9));
  }

  /** Moves to the next line with content in the window. False if there is none. */
  private advance(): boolean {
    const { cursor, classes } = this;
    if (this.insideLine) this.passLine();
    while (cursor.position < this.limit) {
      while (classes[cursor.bytes[cursor.position]] === BLANK) cursor.position++;
      const first = cursor.bytes[cursor.position];
      if (classes[first] !== LINE_END && !(first === HASH && this.isComment(cursor.position))) {
        this.place.moveTo("line", this.line);
        this.insideLine = true;
        return true;
      }
      this.passLine();
    }
    return false;
  }

  /** Brings in more whole lines. False at the end of the file. */
  private async load(): Promise<boolean> {
    const { cursor } = this;
    cursor.position = Math.min(cursor.position, cursor.end);
    while (await cursor.fill(2 * cursor.available + 1)) {
      this.limit = this.lastLineEnd();
      if (this.limit > cursor.position) return true;
      if (cursor.available < LONGEST_LINE) continue;
      this.place.moveTo("line", this.line);
      throw this.place.malformed("the line is longer than 8 MB, so this is not the text that its format calls for");
    }
    cursor.bytes[cursor.end] = LINE_FEED;
    this.limit = cursor.end;
    return cursor.available > 0;
  }

  /** Just past the window's last line break that is whole and that no backslash continues. */
  private lastLineEnd(): number {
    const { bytes, position, end } = this.cursor;
    for (let at = end - 2; at >= position; at--) {
      if (this.classes[bytes[at]] !== LINE_END || (bytes[at] === RETURN && bytes[at + 1] === LINE_FEED)) continue;
      if (bytes[bytes[at - 1] === RETURN ? at - 2 : at - 1] !== BACKSLASH) return at + 1;
    }
    return position;
  }

  private passLineEnd(at: number): number {
    const { bytes } = this.cursor;
    this.line++;
    return bytes[at] === RETURN && bytes[at + 1] === LINE_FEED ? at + 2 : at + 1;
  }

  /** The next byte of a class, or the end of the line. */
  private find(from: number, wanted: number): number {
    const { classes } = this;
    const { bytes } = this.cursor;
    let at = from;
    while (classes[bytes[at]] !== wanted && classes[bytes[at]] !== LINE_END) at++;
    return at;
  }

  /** Finds the end of a field that is empty, quoted or text, and sets its value. */
  private passOddField(start: number, slot: number): number {
    const { bytes } = this.cursor;
    let at = start;
    let isNumber = false;
    if (bytes[start] === QUOTE) {
      at = parseNumber(bytes, start + 1, COMMA, this.values, slot);
      isNumber = at > start + 1 && bytes[at] === QUOTE;
      // A doubled quote stands for one quote.
      while (this.classes[bytes[at]] !== LINE_END && (bytes[at] !== QUOTE || bytes[++at] === QUOTE)) at++;
    }
    if (!isNumber) this.values[slot] = Number.NaN;
    return this.find(at, this.delimited ? DELIMITER : BLANK);
  }

  private grow(): void {
    const { values, starts, ends } = this;
    if (values.length >= 2 ** 20) throw this.place.malformed("the line has over a million values");
    this.values = new Float64Array(2 * values.length);
    this.starts = new Int32Array(2 * values.length);
    this.ends = new Int32Array(2 * values.length);
    this.values.set(values);
    this.starts.set(starts);
    this.ends.set(ends);
  }
}
