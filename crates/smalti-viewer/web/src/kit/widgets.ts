// Controls and small layouts. All work from the keyboard.

import { type Child, fill, h } from "./dom";
import { type Icon, icon } from "./icons";

export interface ButtonLook {
  icon?: Icon;
  /** Show the icon alone; the text becomes its name and tooltip. */
  bare?: boolean;
  primary?: boolean;
  /** The tooltip. */
  hint?: string;
}

export function button(text: string, onclick: () => void, look: ButtonLook = {}): HTMLButtonElement {
  return h(
    "button",
    {
      type: "button",
      class: ["button", look.bare && "bare", look.primary && "primary"].filter(Boolean).join(" "),
      title: look.hint ?? (look.bare ? text : ""),
      attrs: { "aria-label": text },
      onclick,
    },
    look.icon && icon(look.icon),
    !look.bare && h("span", {}, text),
  );
}

/** A menu of values; each choice is a value, or a value and its label. */
export function select(choices: (string | [string, string])[], changed: (value: string) => void): HTMLSelectElement {
  const options = choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  const element = h("select", {}, ...options.map(([value = "", text]) => h("option", { value }, text)));
  element.onchange = () => changed(element.value);
  return element;
}

export function toggle(changed: (isOn: boolean) => void, checked = false): HTMLInputElement {
  const element = h("input", { type: "checkbox", class: "switch", checked });
  element.onchange = () => changed(element.checked);
  return element;
}

/** A row with a label and its controls; the label names the first. */
export function field(text: string, hint: string, ...controls: HTMLElement[]): HTMLElement {
  return h("label", { class: "field", title: hint }, h("span", {}, text), h("span", { class: "row" }, ...controls));
}

/** A titled part of a panel that folds away. */
export function section(title: string, open: boolean, ...children: Child[]): HTMLDetailsElement {
  return h("details", { class: "section", open }, h("summary", {}, icon("forward"), title), h("div", {}, ...children));
}

/** Names and values in two columns. */
export function facts(rows: [string, Child][]): HTMLDListElement {
  const row = ([name, value]: [string, Child]) => h("div", {}, h("dt", {}, name), h("dd", {}, value));
  return h("dl", { class: "facts" }, ...rows.map(row));
}

export interface Tabs {
  element: HTMLElement;
  show(name: string): void;
}

/** Panes of which one shows, at first the first. */
export function tabs(panes: Record<string, HTMLElement>, shown: (name: string) => void = () => {}): Tabs {
  const names = Object.keys(panes);
  const body = h("div", { class: "pane", role: "tabpanel" });
  const heads = names.map((name) => h("button", { type: "button", role: "tab", onclick: () => show(name) }, name));
  const mark = (name: string) => {
    heads.forEach((head, index) => {
      head.setAttribute("aria-selected", String(names[index] === name));
      head.tabIndex = names[index] === name ? 0 : -1;
    });
    fill(body, panes[name]).setAttribute("aria-label", name);
  };
  const show = (name: string) => {
    mark(name);
    shown(name);
  };
  const onkeydown = (event: KeyboardEvent) => {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const next = heads[(heads.findIndex((head) => head === event.target) + step) % names.length];
    next?.focus();
    next?.click();
  };
  mark(names[0] ?? "");
  return { element: h("div", { class: "tabs" }, h("div", { role: "tablist", onkeydown }, ...heads), body), show };
}

/** What stands in for content that is loading, missing or broken. */
export function placeholder(kind: "loading" | "empty" | "error", title: string, ...details: Child[]): HTMLElement {
  return h(
    "div",
    { class: `placeholder ${kind}`, role: kind === "error" ? "alert" : "status" },
    kind === "loading" ? h("span", { class: "spinner" }) : icon(kind === "error" ? "alert" : "cube"),
    h("strong", {}, title),
    ...details.map((detail) => (typeof detail === "string" ? h("p", {}, detail) : detail)),
  );
}

/** Shows a modal dialog until it is closed. */
export function dialog(title: string, ...children: Child[]): HTMLDialogElement {
  const close = button("Close", () => element.close(), { icon: "close", bare: true });
  const element: HTMLDialogElement = h(
    "dialog",
    { attrs: { "aria-label": title }, onclose: () => element.remove() },
    h("header", {}, h("h2", {}, title), close),
    h("div", {}, ...children),
  );
  element.addEventListener("click", (event) => event.target === element && element.close());
  document.body.append(element);
  element.showModal();
  return element;
}
