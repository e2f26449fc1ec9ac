/** The first 128 bits of SHA-256, in hexadecimal. */
export async function digestBytes(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>);
  return Array.from(new Uint8Array(digest, 0, 16), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** A digest of a JSON value that does not depend on the order of its keys. */
export function digestJson(value: unknown): Promise<string> {
  return digestBytes(new TextEncoder().encode(JSON.stringify(value, sortKeys)));
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
