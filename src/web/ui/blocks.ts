/** The parts that pages are laid out from. */
import { box, type Child, element } from "../dom.ts";

export function heading(title: string, subtitle: Child, ...actions: Child[]): HTMLElement {
  const titles = box("titles", element("h1", {}, title), subtitle && note(subtitle));
  return element("header", { className: "heading" }, titles, box("row", ...actions));
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return element("section", { ariaLabel: title }, element("h2", {}, title), ...children);
}

export function note(...children: Child[]): HTMLParagraphElement {
  return element("p", { className: "note" }, ...children);
}

export function warning(text: string): HTMLParagraphElement {
  return element("p", { className: "warning" }, text);
}

/** Rows without a value are left out. */
export function facts(rows: [label: Child, value: Child][]): HTMLDListElement {
  const items = rows.flatMap(([label, value]) => (value ? [element("dt", {}, label), element("dd", {}, value)] : []));
  return element("dl", { className: "facts" }, ...items);
}

export function figure(label: string, value: string): HTMLElement {
  return box("figure", element("strong", {}, value), note(label));
}

export function loading(what: string): HTMLElement {
  return element("div", { className: "notice", role: "status" }, box("spinner"), note(what));
}

/** For a view or a part of one that has nothing to show. */
export function notice(title: string, text: Child, ...actions: Child[]): HTMLElement {
  return box("notice", element("h2", {}, title), note(text), actions.length > 0 && box("row", ...actions));
}

export function failureNotice(title: string, cause: string, ...actions: Child[]): HTMLElement {
  return Object.assign(notice(title, cause, ...actions), { className: "notice failed", role: "alert" });
}
