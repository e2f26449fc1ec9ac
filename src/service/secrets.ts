/** Random ids, hashes and signatures. */

const encoder = new TextEncoder();

export function toHex(bytes: ArrayBuffer | Uint8Array): string {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function randomId(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(12)));
}

export async function sha256(text: string): Promise<string> {
  return toHex(await crypto.subtle.digest("SHA-256", encoder.encode(text)));
}

export async function hmac(secret: Uint8Array | string, message: string): Promise<Uint8Array> {
  const bytes = typeof secret === "string" ? encoder.encode(secret) : secret;
  const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return new Uint8Array(await crypto.subtle.sign("HMAC", key, encoder.encode(message)));
}

/** Compares digests in constant time, so that timing tells nothing of either secret, not even its length. */
export async function areEqualSecrets(first: string, second: string): Promise<boolean> {
  return crypto.subtle.timingSafeEqual(encoder.encode(await sha256(first)), encoder.encode(await sha256(second)));
}
