// What lies over the picture: the chosen part, the hidden ones, the file's warnings, and trouble with the file.

import { call, reason } from "../kit/api";
import { fill, h } from "../kit/dom";
import { count, counted, rounded } from "../kit/format";
import { icon } from "../kit/icons";
import { button, dialog, facts } from "../kit/widgets";
import type { Actions } from "./actions";
import type { Status } from "./protocol";
import { type State, partName } from "./state";

const POLL_MILLISECONDS = 400;

export function chosenCard(state: State, actions: Actions): HTMLElement {
  const card = h("section", { class: "card chosen", ariaLabel: "Chosen part", hidden: true });
  let last: State["chosen"];
  state.listen(() => {
    if (last === state.chosen) return;
    last = state.chosen;
    card.hidden = !last;
    if (!last) return;
    const { part, name, id, material, primitives, point } = last;
    const rows: [string, string | undefined][] = [
      ["Id", id?.toString()],
      ["Material", material],
      ["Primitives", primitives === undefined ? undefined : count(primitives)],
      ["Point", point?.map((value) => rounded(value, 4)).join(", ")],
    ];
    const close = button("Choose nothing", () => actions.choose(undefined), { icon: "close", bare: true });
    fill(
      card,
      h("div", { class: "row" }, h("h2", { class: "grow" }, partName(name, part)), close),
      facts(rows.filter(([, value]) => value)),
      h(
        "div",
        { class: "row" },
        button("Hide", () => actions.hideChosen(), { icon: "eyeOff", hint: "Hide it (H)" }),
        button("Isolate", () => actions.isolateChosen(), { icon: "isolate", hint: "Show it alone (I)" }),
        button("Zoom", () => actions.fitChosen(), { icon: "fit", hint: "Fit it to the window (Z)" }),
      ),
    );
  });
  return card;
}

/** Buttons that say what is hidden, and what was odd in the file. */
export function reminders(state: State, actions: Actions): HTMLElement {
  const element = h("div", { class: "row reminders" });
  let last = "";
  state.listen(() => {
    const { hidden, model } = state;
    if (last === (last = `${hidden} ${model.warnings.length}`)) return;
    const list = () => dialog("Warnings about the file", ...state.model.warnings.map((text) => h("p", {}, text)));
    fill(
      element,
      model.warnings.length > 0 && button(counted(model.warnings.length, "warning"), list, { icon: "alert" }),
      hidden > 0 && button(`Show ${counted(hidden, "hidden part")}`, () => actions.showAll(), { icon: "eye" }),
    );
  });
  return element;
}

/** Asks after the file for as long as the page lives, and says what keeps the picture from being current. */
export function fileBanner(heard: (edition: number, milliseconds: number) => void): HTMLElement {
  const banner = h("div", { class: "card banner row", role: "alert", hidden: true });
  const say = (text: string, isError: boolean) => {
    if (text === banner.textContent) return;
    banner.hidden = !text;
    banner.classList.toggle("error", isError);
    fill(banner, isError ? icon("alert") : h("span", { class: "spinner" }), h("span", {}, text));
  };
  const poll = async () => {
    try {
      const start = performance.now();
      const status = await call<Status>("status");
      if (status.loading) say("Reading the file again…", false);
      else say(status.error ? `${status.error}. The last good model is shown.` : "", true);
      heard(status.edition, performance.now() - start);
    } catch (error) {
      say(reason(error), true);
    }
    setTimeout(() => void poll(), POLL_MILLISECONDS);
  };
  void poll();
  return banner;
}
