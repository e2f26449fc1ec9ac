import { element } from "../dom.ts";
import { describeFailure } from "../failure.ts";

const SHOWN_MILLISECONDS = 10_000;

/** Reports a failure that belongs to no place on the page. It replaces any before it. */
export function showFailure(error: unknown): void {
  const close = element("button", { type: "button", className: "dismiss", ariaLabel: "Dismiss" }, "×");
  const toast = element("div", { className: "toast", role: "alert" }, describeFailure(error), close);
  close.onclick = (): void => toast.remove();
  document.querySelector(".toast")?.remove();
  document.body.append(toast);
  setTimeout(() => toast.remove(), SHOWN_MILLISECONDS);
}
