/** Reads a byte stream into `buffer`, which should be longer than it. The result has taken the buffer over. */
export async function readInto(
  stream: ReadableStream<Uint8Array>,
  buffer: ArrayBuffer,
): Promise<Uint8Array<ArrayBuffer>> {
  const reader = stream.getReader({ mode: "byob" });
  let bytes = new Uint8Array(buffer, 0, 0);
  while (bytes.length < bytes.buffer.byteLength) {
    const { length } = bytes;
    const { value, done } = await reader.read(new Uint8Array(bytes.buffer, length));
    // Each read takes the buffer over, and hands it back as another object.
    const piece = value as Uint8Array<ArrayBuffer>;
    bytes = new Uint8Array(piece.buffer, 0, length + piece.length);
    if (done) break;
  }
  await reader.cancel();
  return bytes;
}
