/** What the page and a shape's Web Worker say to each other. */
import type { ClientOptions } from "../../service/client.ts";
import type { ShapeAnalyst } from "./shape-analyst.ts";

export interface ShapeAddress {
  access: ClientOptions;
  dataset: string;
  name: string;
}

export interface Question {
  id: number;
  shape: ShapeAddress;
  method: keyof ShapeAnalyst;
  parameters: unknown[];
}

export type Answer = { id: number; result: unknown } | { id: number; failure: string };
