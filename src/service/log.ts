/** Writes one JSON line, whose fields Workers Logs indexes. Lines about a job carry its id as `job`. */
export function log(event: string, fields: Record<string, unknown>): void {
  console.log(JSON.stringify({ event, ...fields }));
}

export function logError(event: string, error: unknown, fields: Record<string, unknown>): void {
  const stack = error instanceof Error ? error.stack : undefined;
  console.error(JSON.stringify({ event, ...fields, error: messageOf(error), stack }));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
