// What every page has: the bar at the top, the theme, shortcuts with their help, and passing messages.

import "./kit.css";

import { type Child, fill, h } from "./dom";
import { button, dialog, facts } from "./widgets";

export interface Shortcut {
  /** Values of `KeyboardEvent.key`, with letters in lower case and `Shift+` before letters and named keys. */
  keys: string[];
  /** Empty to leave it out of the help. */
  does: string;
  /** Gets the index of the key. Without it, the entry only shows in the help, as for a gesture. */
  run?: (index: number) => void;
}

const TOAST_MILLISECONDS = { info: 3000, error: 8000 };
const KEY_NAMES: Record<string, string> = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

export class Shell {
  /** The page's own buttons, in the bar. */
  readonly tools = h("div", { class: "tools" });
  /** Fills the window; a flex row. */
  readonly main = h("main");
  /** The line at the bottom. */
  readonly status = h("footer");
  private readonly title = h("h1");
  private readonly toasts = h("div", { class: "toasts", attrs: { "aria-live": "polite" } });
  private readonly shortcuts: Shortcut[] = [];
  private readonly common: Shortcut[] = [
    { keys: ["t"], does: "Light or dark", run: switchTheme },
    { keys: ["?"], does: "This help", run: () => this.help() },
  ];

  constructor() {
    const theme = /\bsmalti-theme=(light|dark)\b/.exec(document.cookie)?.[1];
    if (theme) document.documentElement.dataset.theme = theme;
    const bar = h(
      "header",
      { class: "bar" },
      h("img", { src: "icon.svg", alt: "Smalti", width: 20, height: 20 }),
      this.title,
      this.tools,
      button("Light or dark", switchTheme, { icon: "theme", bare: true, hint: "Light or dark (T)" }),
      button("Help", () => this.help(), { icon: "help", bare: true, hint: "Mouse and keyboard (?)" }),
    );
    fill(document.body, bar, this.main, this.status, this.toasts);
    addEventListener("keydown", (event) => this.press(event));
  }

  /** Names what is open, in the bar and on the browser's tab. */
  name(text: string): void {
    fill(this.title, text).title = text;
    document.title = `${text} – Smalti`;
  }

  bind(...shortcuts: Shortcut[]): void {
    this.shortcuts.push(...shortcuts);
  }

  /** Shows a message for a moment, in place of the last. */
  toast(message: Child, kind: "info" | "error" = "info"): void {
    const toast = h("div", { class: `toast ${kind}` }, message);
    fill(this.toasts, toast);
    setTimeout(() => toast.remove(), TOAST_MILLISECONDS[kind]);
  }

  private press(event: KeyboardEvent): void {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return;
    const isLetter = /^[a-z]$/i.test(event.key);
    const shift = event.shiftKey && (isLetter || event.key.length > 1) ? "Shift+" : "";
    const key = shift + (isLetter ? event.key.toLowerCase() : event.key);
    const shortcut = [...this.shortcuts, ...this.common].find(({ keys, run }) => run && keys.includes(key));
    if (!shortcut) return;
    event.preventDefault();
    shortcut.run?.(shortcut.keys.indexOf(key));
  }

  private help(): void {
    const cap = (key: string) =>
      h("kbd", {}, key.replace(/\w+$/, (name) => KEY_NAMES[name] ?? (name.length === 1 ? name.toUpperCase() : name)));
    const row = ({ keys, does }: Shortcut): [string, Child] => [does, h("span", { class: "keys" }, ...keys.map(cap))];
    dialog("Mouse and keyboard", facts([...this.shortcuts, ...this.common].filter(({ does }) => does).map(row)));
  }
}

/** Whether the control that has the focus needs the key itself. */
function isTaken({ target, key }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) return false;
  if (target.closest("dialog, textarea, select")) return true;
  if (!(target instanceof HTMLInputElement) || target.type === "checkbox") return false;
  return target.type !== "range" || key.length > 1;
}

/** A cookie, unlike local storage, outlives the port, which is new in each run. */
function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  document.cookie = `smalti-theme=${dataset.theme}; path=/; max-age=31536000; samesite=strict`;
}
