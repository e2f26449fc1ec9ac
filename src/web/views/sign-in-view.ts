import { element } from "../dom.ts";
import { remember } from "../memory.ts";
import { note, warning } from "../ui/blocks.ts";
import { form, labelled } from "../ui/controls.ts";

/** @param refusal why the last key did not work */
export function signInView(onKey: () => void, refusal?: string): HTMLElement {
  const key = element("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*" });
  const submit = async (): Promise<void> => {
    remember("key", key.value.trim());
    onKey();
  };
  return form(
    "card sign-in",
    submit,
    element("h1", {}, "Sign in"),
    note("Enter a tenant's API key. ", element("code", {}, "smoothshape view DIR"), " prints a link that has one."),
    refusal && warning(`That key was refused: ${refusal}`),
    labelled("API key", key),
    element("button", { className: "primary" }, "Continue"),
    note("The key is kept in this browser until you sign out."),
  );
}
