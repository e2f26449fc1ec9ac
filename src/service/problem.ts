import type * as z from "zod";
import type { ProblemDocument } from "./schemas.ts";

const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  409: "Conflict",
  413: "Content Too Large",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  501: "Not Implemented",
} as const;

/** A refusal that reaches the caller as an RFC 9457 problem document. */
export class Problem extends Error {
  override readonly name = "Problem";
  readonly status: keyof typeof TITLES;
  readonly code: string;
  private readonly headers: Record<string, string>;

  constructor(status: keyof typeof TITLES, code: string, detail: string, headers: Record<string, string> = {}) {
    super(detail);
    this.status = status;
    this.code = code;
    this.headers = headers;
  }

  toResponse(): Response {
    const { status, code, message } = this;
    const document: ProblemDocument = { type: "about:blank", title: TITLES[status], status, detail: message, code };
    const headers = { ...this.headers, "content-type": "application/problem+json" };
    return new Response(JSON.stringify(document), { status, headers });
  }
}

/** What does not exist and what belongs to another tenant get the same answer. */
export function notFound(thing: string, name: string): Problem {
  return new Problem(404, "not-found", `there is no ${thing} ${JSON.stringify(name)}`);
}

export function rateLimited(cause: string, seconds: number): Problem {
  return new Problem(429, "rate-limited", `${cause}; try again in ${seconds} s`, { "retry-after": String(seconds) });
}

/** @param place What the caller knows the value as, such as "body". */
export function parse<Value>(schema: z.ZodType<Value>, value: unknown, place: string): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${[place, ...path].join(".")}: ${message}`);
  throw new Problem(400, "invalid-request", faults.slice(0, 10).join("; "));
}
