import { statSync } from "node:fs";
import { type Options, optionsSchema } from "../../pipeline/options.ts";
import { type ImportRequest, type MatchRequest, MatchRequestSchema } from "../../service/requests.ts";
import { UsageError } from "../failure.ts";
import { readUserFile } from "../user-files.ts";
import { validateFlags } from "../validate.ts";
import { gatherInputs, type LocalInput } from "./inputs.ts";
import { importRequest } from "./s3-source.ts";

export interface RunFlags extends Partial<Options> {
  out: string;
  url?: string;
  jobs?: number;
  landmarks?: string;
}

/** A `run` command, checked as far as it can be without the service. */
export interface RunRequest {
  out: string;
  url?: string;
  jobs?: number;
  files: LocalInput[];
  imports: ImportRequest[];
  options: Options;
  /** To match besides those that `options.match` selects. */
  pairs: MatchRequest["pairs"];
}

export function runRequest(inputs: string[], { out, url, jobs, landmarks, ...flags }: RunFlags): RunRequest {
  const options = validateFlags(optionsSchema, flags);
  if (out === "" || statSync(out, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(`--out: "${out}" is not a folder`);
  }
  const { files, prefixes } = gatherInputs(inputs);
  const imports = prefixes.map((prefix) => importRequest(prefix, process.env));
  return { out, url, jobs, files, imports, options, pairs: landmarks === undefined ? undefined : readPairs(landmarks) };
}

function readPairs(path: string): MatchRequest["pairs"] {
  const text = new TextDecoder().decode(readUserFile(path));
  let pairs: unknown;
  try {
    pairs = JSON.parse(text);
  } catch (error) {
    throw new UsageError(`--landmarks: ${path} is not JSON: ${(error as Error).message}`);
  }
  const result = MatchRequestSchema.shape.pairs.safeParse(pairs);
  if (result.success) return result.data;
  const [{ path: place, message }] = result.error.issues;
  throw new UsageError(`--landmarks: ${path}, at [${place.join(", ")}]: ${message}`);
}
