import { InputError, SolverError } from "../../errors.ts";
import { DamagedObjectError } from "../storage/object-store.ts";
import type { ChunkFailure } from "./chunk.ts";

/** An error as plain data, since its class would not survive a service binding. Null if a retry might succeed. */
export function failureOf(error: unknown): ChunkFailure | null {
  if (error instanceof InputError) return { ok: false, cause: "input", code: error.code, message: error.message };
  if (error instanceof SolverError)
    return { ok: false, cause: "solver", code: "solver-failed", message: error.message };
  if (error instanceof DamagedObjectError) {
    return { ok: false, cause: "damage", code: "damaged-object", message: error.message };
  }
  return null;
}

/** The inverse of `failureOf`. */
export function errorOf({ cause, code, message }: ChunkFailure): Error {
  if (cause === "input") return new InputError(code, message);
  return cause === "solver" ? new SolverError(message) : new DamagedObjectError(message);
}
