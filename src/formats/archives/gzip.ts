import { FlateErrorCode, Gunzip } from "fflate";
import { crc32 } from "../bytes/crc32.ts";
import { byteText, decodedSource, joinBytes, readBytes, viewOf } from "../bytes/source.ts";
import type { NamedSource } from "../types.ts";
import { type Decoder, damagedError, inflateBlocks } from "./inflate.ts";

/** Twice happens, when a server compresses a download that already was. */
const MOST_LAYERS = 2;
/** bgzip writes one for every 64 KB. */
const MOST_MEMBERS = 20_000;

/** The file inside any gzip layers, known by their content. Other files pass unchanged. */
export async function unwrapGzip(file: NamedSource): Promise<NamedSource> {
  const { name } = file;
  let { source } = file;
  for (let layer = 0; byteText(await readBytes(source, 0, 3)) === "\x1f\x8b\x08"; layer++) {
    if (layer === MOST_LAYERS) throw damagedError(name, "it is gzip within gzip within gzip");
    const packed = source;
    source = decodedSource(undefined, () => inflateBlocks(name, packed, (emit) => new CheckedGunzip(name, emit)));
  }
  return { name, source };
}

/** fflate does not check a member's trailer, without which damage would pass as other numbers. */
class CheckedGunzip implements Decoder {
  private crc = 0;
  private size = 0;
  private members = 0;
  private isDone = false;
  /** The last two inputs, where the trailer of a member that has just ended must be. */
  private recent: Uint8Array[] = [];
  private readonly gunzip: Gunzip;
  private readonly name: string;

  constructor(name: string, emit: (block: Uint8Array) => void) {
    this.name = name;
    this.gunzip = new Gunzip((block) => {
      this.crc = crc32(block, this.crc);
      this.size += block.length;
      emit(block);
    });
    this.gunzip.onmember = (): void => this.endMember();
  }

  push(input: Uint8Array, final: boolean): void {
    if (this.isDone) return;
    this.recent = [joinBytes(this.recent).subarray(-1024), input];
    try {
      // Ending the stream is left to the trailer's check, since fflate would take the trailer for more data.
      if (!final) this.gunzip.push(input, false);
    } catch (error) {
      // Like gzip itself, pass over padding after the last member.
      if ((error as { code?: number }).code !== FlateErrorCode.InvalidHeader) throw error;
      this.isDone = true;
    }
    if (final || this.isDone) this.endMember();
  }

  private endMember(): void {
    if (++this.members > MOST_MEMBERS) throw damagedError(this.name, "it has too many parts");
    const view = viewOf(joinBytes(this.recent));
    for (let at = view.byteLength - 8; at >= 0; at--) {
      if (view.getUint32(at, true) !== this.crc || view.getUint32(at + 4, true) !== this.size) continue;
      this.crc = this.size = 0;
      return;
    }
    throw damagedError(this.name, "it is truncated, or its checksum is wrong");
  }
}
