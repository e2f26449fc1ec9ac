/** The first Worker of the local host. It passes the public's requests on, and serves the host's own processes. */
import { WorkerEntrypoint } from "cloudflare:workers";
import { MIGRATE_PATH, type Migration, SECRET_HEADER } from "../private-protocol.ts";

interface Env {
  APP: Fetcher;
  STORAGE: Fetcher;
  DB: D1Database;
  SECRET: string;
  LAST_MIGRATION: string;
}

let isMigrated = false;

export default {
  /** The port opens before the host has migrated the database, so the first callers may have to wait. */
  async fetch(request: Request, env: Env): Promise<Response> {
    while (!isMigrated) {
      const last = env.DB.prepare("SELECT 1 FROM d1_migrations WHERE name = ?").bind(env.LAST_MIGRATION);
      if (await last.first().catch(() => null)) isMigrated = true;
      else await scheduler.wait(20);
    }
    return env.APP.fetch(request, { redirect: "manual" });
  },
};

export class Private extends WorkerEntrypoint<Env> {
  override async fetch(request: Request): Promise<Response> {
    if (request.headers.get(SECRET_HEADER) !== this.env.SECRET) return new Response(null, { status: 403 });
    if (new URL(request.url).pathname !== MIGRATE_PATH) return this.env.STORAGE.fetch(request);
    await migrate(this.env.DB, await request.json());
    return new Response(null, { status: 204 });
  }
}

/** Keeps the same table as `wrangler d1 migrations apply`. A batch is one transaction. */
async function migrate(database: D1Database, migrations: Migration[]): Promise<void> {
  const [, { results }] = await database.batch<{ name: string }>([
    database.prepare(`CREATE TABLE IF NOT EXISTS d1_migrations (
      id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL)`),
    database.prepare("SELECT name FROM d1_migrations"),
  ]);
  for (const { name, statements } of migrations) {
    if (results.some((applied) => applied.name === name)) continue;
    const record = database.prepare("INSERT INTO d1_migrations (name) VALUES (?)").bind(name);
    await database.batch([...statements.map((sql) => database.prepare(sql)), record]);
  }
}
