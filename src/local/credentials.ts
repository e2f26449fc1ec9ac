import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "./files.ts";

export interface Credentials {
  version: 1;
  adminKey: string;
  s3: { accessKeyId: string; secretAccessKey: string };
}

export function randomSecret(): string {
  return randomBytes(24).toString("hex");
}

/** Made on first use and then kept, so that clients and presigned URLs outlast a restart. */
export function loadCredentials(folder: string): Credentials {
  const path = join(folder, "credentials.json");
  if (!existsSync(path)) {
    const s3 = { accessKeyId: "smoothshape", secretAccessKey: randomSecret() };
    const credentials: Credentials = { version: 1, adminKey: randomSecret(), s3 };
    writeAtomically(path, JSON.stringify(credentials), 0o600);
  }
  return JSON.parse(readFileSync(path, "utf8"));
}
