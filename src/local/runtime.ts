import { Log, LogLevel, Miniflare, type MiniflareOptions, type MiniflareWorkerConfig } from "miniflare";
import { superviseChildren } from "./child-processes.ts";

export const LOOPBACK = "127.0.0.1";

export type Binding = NonNullable<MiniflareWorkerConfig["env"]>[string];

/** One workerd process under Miniflare, confined to loopback and bound to die with this process. */
export class Runtime {
  readonly miniflare: Miniflare;
  /** Changes if Miniflare restarts workerd after a crash. */
  pid = 0;

  constructor(options: MiniflareOptions, onLog: (line: string) => void) {
    const start = (): Miniflare =>
      new Miniflare({
        host: LOOPBACK,
        cf: false,
        telemetry: { enabled: false },
        enableDevRegistry: false,
        logRequests: false,
        log: new Log(LogLevel.NONE),
        handleStructuredLogs: ({ message }) => onLog(message),
        ...options,
      });
    this.miniflare = superviseChildren(start, (pid) => {
      this.pid = pid;
    });
  }
}
