/** Puts a function between the built Worker and its bindings, to count its operations or to make them fail. */

export interface Operation {
  service: "Worker" | "R2" | "D1" | "queue" | "Workflow" | "step";
  method: string;
  /** For D1, the statements of one round trip. */
  parameters: unknown[];
}

/** `perform` does the operation with its parameters as they are by then. `env` is not intercepted. */
export type Interceptor = (operation: Operation, perform: () => Promise<unknown>, env: Bindings) => Promise<unknown>;

type Bindings = Record<string, object>;
type Method = (...parameters: unknown[]) => Promise<unknown>;
type Entrypoint = new (context: unknown, env: Bindings) => object;
type Workflow = new (context: unknown, env: Bindings) => { run(event: unknown, step: object): unknown };
type Handler = (event: unknown, env: Bindings, context: unknown) => unknown;

export interface WorkerModule extends Record<"ShapeWorkflow" | "MatchWorkflow" | "ImportWorkflow", Workflow> {
  Compute: Entrypoint;
  default: Record<string, Handler>;
}

interface Statement {
  text: string;
  values: unknown[];
}

interface Database {
  prepare(text: string): { bind(...values: unknown[]): unknown };
  batch(statements: unknown[]): Promise<{ results: unknown[] }[]>;
}

export function intercept(worker: WorkerModule, interceptor: Interceptor): WorkerModule {
  const workflow = (Base: Workflow): Workflow =>
    class extends Base {
      private readonly bindings: Bindings;

      constructor(context: unknown, env: Bindings) {
        super(context, interceptBindings(env, interceptor));
        this.bindings = env;
      }

      override run(event: unknown, step: object): unknown {
        return super.run(event, interceptMethods("step", step, interceptor, this.bindings));
      }
    };
  const handlers = Object.entries(worker.default).map(([name, handle]): [string, Handler] => [
    name,
    (event, env, context) => {
      const perform = async (): Promise<unknown> => handle(event, interceptBindings(env, interceptor), context);
      return interceptor({ service: "Worker", method: name, parameters: [event] }, perform, env);
    },
  ]);
  return {
    ShapeWorkflow: workflow(worker.ShapeWorkflow),
    MatchWorkflow: workflow(worker.MatchWorkflow),
    ImportWorkflow: workflow(worker.ImportWorkflow),
    Compute: class extends worker.Compute {
      constructor(context: unknown, env: Bindings) {
        super(context, interceptBindings(env, interceptor));
      }
    },
    default: Object.fromEntries(handlers),
  };
}

function interceptBindings(env: Bindings, interceptor: Interceptor): Bindings {
  const entries = Object.entries(env).map(([name, binding]) => {
    if (name === "DB") return [name, interceptDatabase(binding as Database, interceptor, env)];
    if (name === "BUCKET") return [name, interceptMethods("R2", binding, interceptor, env)];
    if (name === "UPLOADS" || name === "WEBHOOKS") return [name, interceptMethods("queue", binding, interceptor, env)];
    return [name, name.endsWith("_WORKFLOW") ? interceptMethods("Workflow", binding, interceptor, env) : binding];
  });
  return Object.fromEntries(entries);
}

function interceptMethods(
  service: Operation["service"],
  target: object,
  interceptor: Interceptor,
  env: Bindings,
): object {
  const get =
    (_: object, method: string): Method =>
    (...parameters) =>
      interceptor(
        { service, method, parameters },
        () => (target as Record<string, Method>)[method](...parameters),
        env,
      );
  return new Proxy({}, { get });
}

/** Every query becomes a batch, since `first` does not report the rows that it read and wrote. */
function interceptDatabase(database: Database, interceptor: Interceptor, env: Bindings): object {
  const batch = (statements: Statement[]): ReturnType<Database["batch"]> => {
    const perform = (): Promise<unknown> =>
      database.batch(statements.map(({ text, values }) => database.prepare(text).bind(...values)));
    const operation: Operation = { service: "D1", method: "batch", parameters: statements };
    return interceptor(operation, perform, env) as ReturnType<Database["batch"]>;
  };
  const bind = (statement: Statement): object => ({
    ...statement,
    all: async () => (await batch([statement]))[0],
    first: async () => (await batch([statement]))[0].results[0] ?? null,
  });
  return { batch, prepare: (text: string) => ({ bind: (...values: unknown[]) => bind({ text, values }) }) };
}
