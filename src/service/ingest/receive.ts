/** Streams a request's body into the bucket. */
import { formatCount } from "../../formats/limits.ts";
import { Problem } from "../problem.ts";

/** R2's smallest part. It is all that one upload of unknown length holds in memory. */
const PART_BYTES = 5 * 2 ** 20;

export function tooLarge(file: string, mostBytes: number): Problem {
  return new Problem(413, "file-too-large", `${file} is larger than the limit of ${formatCount(mostBytes)} bytes`);
}

export async function receive(
  bucket: R2Bucket,
  key: string,
  { body, headers }: Request,
  mostBytes: number,
  options?: R2PutOptions,
): Promise<R2Object> {
  const put = (value: ReadableStream | Uint8Array | null): Promise<R2Object> =>
    bucket.put(key, value, options) as Promise<R2Object>;
  if (Number(headers.get("content-length")) > mostBytes) throw tooLarge("the body", mostBytes);
  if (body === null || headers.has("content-length")) return put(body);
  // R2 must know the length of a put, so a chunked body goes in parts.
  const reader = body.getReader({ mode: "byob" });
  let part = await readPart(reader);
  if (part.length < PART_BYTES) return put(part);
  const upload = await bucket.createMultipartUpload(key, options);
  try {
    const parts: R2UploadedPart[] = [];
    for (; part.length > 0; part = await readPart(reader)) {
      if (parts.length * PART_BYTES + part.length > mostBytes) throw tooLarge("the body", mostBytes);
      parts.push(await upload.uploadPart(parts.length + 1, part));
    }
    return await upload.complete(parts);
  } catch (error) {
    await upload.abort();
    throw error;
  }
}

/** Shorter than a part only at the end of the body. */
async function readPart(reader: ReadableStreamBYOBReader): Promise<Uint8Array> {
  return (await reader.readAtLeast(PART_BYTES, new Uint8Array(PART_BYTES))).value ?? new Uint8Array();
}
