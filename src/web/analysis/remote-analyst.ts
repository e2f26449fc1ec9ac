import type { Answer, Question, ShapeAddress } from "./messages.ts";
import type { ShapeAnalyst } from "./shape-analyst.ts";

type Method = keyof ShapeAnalyst;

/** A `ShapeAnalyst` in a Web Worker of its own. Once `signal` is aborted it is ended, and answers nothing more. */
export class RemoteAnalyst {
  private readonly worker = new Worker("analyst.js", { type: "module" });
  private readonly shape: ShapeAddress;
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private asked = 0;

  constructor(shape: ShapeAddress, signal: AbortSignal) {
    signal.throwIfAborted();
    this.shape = shape;
    this.worker.onmessage = ({ data }: MessageEvent<Answer>): void => this.waiting.get(data.id)?.(data);
    this.worker.onerror = (): void => {
      for (const [id, settle] of this.waiting) settle({ id, failure: "The viewer's analysis script could not run." });
    };
    signal.addEventListener("abort", () => this.worker.terminate());
  }

  ask<Name extends Method>(
    method: Name,
    ...parameters: Parameters<ShapeAnalyst[Name]>
  ): ReturnType<ShapeAnalyst[Name]> {
    const id = this.asked++;
    this.worker.postMessage({ id, shape: this.shape, method, parameters } satisfies Question);
    return new Promise<unknown>((resolve, reject) => {
      this.waiting.set(id, (answer) => {
        this.waiting.delete(id);
        if ("failure" in answer) reject(new Error(answer.failure));
        else resolve(answer.result);
      });
    }) as ReturnType<ShapeAnalyst[Name]>;
  }
}
