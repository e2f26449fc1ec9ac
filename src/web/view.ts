import type { Client, ClientOptions } from "../service/client.ts";
import type { Route } from "./route.ts";

export interface ViewContext {
  client: Client;
  access: ClientOptions;
  route: Route;
  /** Aborted when the user leaves the view. */
  signal: AbortSignal;
  /** Opens the view afresh. */
  reload(): void;
  /** Tells the header that credits may have been spent. */
  refreshBalance(): void;
}
