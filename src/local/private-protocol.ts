/** What the host's processes say to the front Worker's private socket. */

/** Any user of this machine can reach a loopback port, so each request carries a secret. */
export const SECRET_HEADER = "x-smoothshape-secret";

/** POST the list of migrations here. Every other request is for the bucket. */
export const MIGRATE_PATH = "/migrate";

export interface Migration {
  name: string;
  statements: string[];
}
