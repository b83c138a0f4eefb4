// The frame debugger: commands on the left, what they made in the middle, and what they are on the right.

import "../kit/kit.css";
import "./debug.css";

import { call, reason } from "../kit/api";
import { fill, h } from "../kit/dom";
import { counted } from "../kit/format";
import { Shell } from "../kit/shell";
import { button, placeholder, tabs } from "../kit/widgets";
import { duration, frameTime, sum } from "./names";
import { Pictures } from "./pictures";
import { pixelPane } from "./pixel";
import { profilerPane } from "./profiler";
import type { Opened } from "./protocol";
import { resourcesPane } from "./resources";
import { Session } from "./session";
import { Shaders } from "./shaders";
import { advicePane, stackPane, statePane } from "./state";
import { CommandTree } from "./tree";

const VIEWS = ["Frame", "Profiler", "Shaders"];

function replayButton(shell: Shell, { obstacle }: Opened): HTMLElement {
  const replay = async () => {
    element.disabled = true;
    await call("replay").then(
      () => shell.toast("The replay left the same bits after every pass."),
      (error) => shell.toast(reason(error), "error"),
    );
    element.disabled = false;
  };
  const hint = obstacle
    ? `It does not replay from its file, since ${obstacle}`
    : "Draw the frame again from the file, and compare";
  const element = button("Replay", () => void replay(), { icon: "reset", hint });
  return Object.assign(element, { disabled: obstacle !== null });
}

function showStatus(shell: Shell, { capture, opened: { status } }: Session): void {
  const passes = capture.passes.length;
  const parts = [
    `${passes} ${passes === 1 ? "pass" : "passes"}`,
    counted(sum(capture.passes.map(({ commands }) => commands.length)), "command"),
    `${duration(frameTime(capture))} on ${counted(capture.threads, "thread")}, ${capture.simd}`,
    `Captured by Smalti ${capture.release}`,
  ];
  const edit = status.is_edited && h("span", { class: "badge" }, "with edited shaders");
  fill(shell.status, ...parts.map((part) => h("span", {}, part)), edit);
}

function build(shell: Shell, session: Session): void {
  const tree = new CommandTree(session);
  const pictures = new Pictures(session);
  const shaders = new Shaders(session);
  const panes = {
    State: statePane(session),
    Resources: resourcesPane(session),
    Pixel: pixelPane(session),
    Stack: stackPane(session),
    Advice: advicePane(session),
  };
  const details = tabs(panes);
  const inspector = h("aside", { class: "panel inspector" }, details.element);
  const profiler = profilerPane(session, shell, {
    command: (pass, command) => (session.go(pass, command), views.show("Frame")),
    line: (shader, line) => (views.show("Shaders"), shaders.open(shader, line)),
  });
  const views = tabs({ Frame: pictures.element, Profiler: profiler, Shaders: shaders.element }, (name) => {
    tree.element.hidden = inspector.hidden = name !== "Frame";
  });
  // The views' names stay in one place, whichever panels are beside them.
  const names = views.element.firstElementChild;
  names?.classList.add("views");
  fill(shell.main, tree.element, views.element, inspector);
  fill(
    shell.tools,
    names,
    h("span", { class: "divider" }),
    button("Previous command", () => session.step(-1), { icon: "back", bare: true, hint: "Previous command (K)" }),
    button("Next command", () => session.step(1), { icon: "forward", bare: true, hint: "Next command (J)" }),
    replayButton(shell, session.opened),
    h("span", { class: "divider" }),
  );
  session.on(["pixel"], () => session.pixel && details.show("Pixel"));
  session.on([], () => {
    showStatus(shell, session);
    details.element
      .querySelector("[role=tab]:last-child")
      ?.setAttribute("data-count", String(session.capture.advice.length));
  });
  shell.bind(
    { keys: ["j", "k"], does: "Next or previous command", run: (index) => session.step(index === 0 ? 1 : -1) },
    { keys: ["]", "["], does: "Next or previous attachment", run: (index) => pictures.cycle(index === 0 ? 1 : -1) },
    {
      keys: ["h"],
      does: "Highlight the draw: green where it shows, red where it is rejected",
      run: () => pictures.toggleHighlight(),
    },
    { keys: ["Click"], does: "Pick a pixel; the arrow keys then move it" },
    { keys: ["Escape"], does: "Pick none", run: () => session.pick(null) },
    { keys: ["Drag"], does: "Move the picture" },
    { keys: ["+", "-", "Wheel"], does: "Zoom", run: (index) => pictures.zoomView.zoom(index === 0 ? 2 : 0.5) },
    { keys: ["f"], does: "Fit the picture", run: () => pictures.zoomView.fit() },
    { keys: ["1", "2", "3"], does: VIEWS.join(", "), run: (index) => views.show(VIEWS[index] ?? "") },
  );
}

const shell = new Shell();
shell.name("Frame debugger");
fill(shell.main, placeholder("loading", "Opening the capture"));
try {
  const opened = await call<Opened>("document");
  shell.name(opened.name);
  if (opened.document.passes.length > 0) build(shell, new Session(opened));
  else
    fill(
      shell.main,
      placeholder(
        "empty",
        "This capture holds no commands",
        "Only command buffers that are both begun and committed during a capture are recorded.",
      ),
    );
} catch (error) {
  fill(
    shell.main,
    placeholder(
      "error",
      "The capture cannot be shown",
      reason(error),
      button("Try again", () => location.reload()),
    ),
  );
}
