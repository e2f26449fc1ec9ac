import { ApiError } from "../service/client.ts";

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

/** A sentence for the user. */
export function describeFailure(error: unknown): string {
  // Each browser has its own words for a request that got no answer.
  if (error instanceof TypeError && /fetch|network|load failed/i.test(error.message)) {
    return "The service cannot be reached. Check that it is running, and your connection.";
  }
  return error instanceof Error ? error.message : String(error);
}
