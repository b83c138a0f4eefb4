// The large picture, its controls, and the strip of attachments and heat maps.

import { latest, reason } from "../kit/api";
import { fill, h } from "../kit/dom";
import { rounded } from "../kit/format";
import { button, placeholder, select } from "../kit/widgets";
import { channelCount, duration, nanoseconds, textureOf } from "./names";
import { type Image, type DisplayOptions, type Point, type PictureSource, type Texture, at } from "./protocol";
import type { Session } from "./session";
import { type PictureChoice, choices, chosen, fetchPicture, isHeatMap, isSame } from "./sources";
import { ZoomView } from "./zoom-view";

const THUMBNAIL_SIDE = 192;

function menu(name: string, options: [string, string][], value: string, changed: (value: string) => void): HTMLElement {
  return Object.assign(select(options, changed), { value, ariaLabel: name, title: name });
}

function numbered(noun: string, count: number): [string, string][] {
  return Array.from({ length: count }, (_, index) => [String(index), `${noun} ${index}`]);
}

export class Pictures {
  readonly zoomView = new ZoomView((pixel) => this.session.pick(pixel));
  readonly element: HTMLElement;
  private readonly caption = h("span", { class: "caption clipped grow" });
  private readonly controls = h("span", { class: "row" });
  private readonly legend = h("div", { class: "legend card", hidden: true });
  private readonly notice = h("div", { class: "notice" });
  private readonly strip = h("div", { class: "strip", role: "group", ariaLabel: "Attachments and heat maps" });
  private readonly look: DisplayOptions = { channels: "rgb", sample: null, stretch: false, word: 0 };
  private readonly highlight = button("Highlight", () => this.toggleHighlight(), { hint: "Outline the draw (H)" });
  private thumbnails: [PictureChoice, HTMLCanvasElement][] = [];
  private isHighlighted = true;
  private requests = 0;

  private readonly fetch = latest(
    () => this.paint(),
    (error) => {
      fill(this.notice, placeholder("error", "There is no picture", reason(error)));
      this.element.ariaBusy = "false";
    },
  );
  private readonly fetchThumbnails = latest(
    () => this.paintThumbnails(),
    () => {},
  );

  constructor(private readonly session: Session) {
    const fit = button("Fit", () => this.zoomView.fit(), { icon: "fit", bare: true, hint: "Fit the picture (F)" });
    this.highlight.ariaPressed = "true";
    const bar = h("div", { class: "toolbar" }, this.caption, this.controls, this.highlight, fit);
    this.element = h(
      "div",
      { class: "pictures" },
      bar,
      h("div", { class: "stage" }, this.zoomView.element, this.legend, this.notice),
      this.strip,
    );
    session.on(["row", "source"], () => this.update());
    session.on(["row"], this.fetchThumbnails);
    session.on(["row", "source", "pixel"], () => this.zoomView.mark(session.pixel));
  }

  toggleHighlight(): void {
    this.isHighlighted = !this.isHighlighted;
    this.highlight.ariaPressed = String(this.isHighlighted);
    this.repaint();
  }

  /** Shows the next or the previous picture of the strip. */
  cycle(direction: 1 | -1): void {
    const shown = this.thumbnails.findIndex(([{ source }]) => isSame(source, chosen(this.session)?.source ?? source));
    const next = this.thumbnails.at((shown + direction) % this.thumbnails.length);
    if (next) this.session.show(next[0].source);
  }

  private repaint(): void {
    this.requests += 1;
    this.element.ariaBusy = "true";
    this.fetch();
  }

  private update(): void {
    const { capture, row } = this.session;
    const choice = chosen(this.session);
    const all = choices(capture, row.pass, row.commands);
    if (JSON.stringify(all) !== JSON.stringify(this.thumbnails.map(([one]) => one))) {
      // Keeping the old canvases spares a flicker at each step.
      const old = (one: PictureChoice) => this.thumbnails.find(([{ source }]) => isSame(source, one.source))?.[1];
      this.thumbnails = all.map((one) => [one, old(one) ?? h("canvas", { width: 1, height: 1 })]);
      const thumbnail = ([{ source, title, detail }, canvas]: [PictureChoice, HTMLCanvasElement]) =>
        h(
          "button",
          { type: "button", title: detail, onclick: () => this.session.show(source) },
          canvas,
          h("span", { class: "clipped" }, title),
        );
      fill(this.strip, ...this.thumbnails.map(thumbnail)).hidden = all.length === 0;
    }
    all.forEach(({ source }, index) =>
      this.strip.children[index]?.setAttribute("aria-pressed", String(choice && isSame(source, choice.source))),
    );
    fill(
      this.caption,
      choice && h("strong", {}, choice.title),
      " ",
      h("span", { class: "muted" }, choice?.detail),
    ).title = choice?.detail ?? "";
    fill(this.controls, ...(choice ? this.menus(choice.source) : []));
    this.repaint();
  }

  private menus(source: PictureSource): HTMLElement[] {
    const { capture, pass } = this.session;
    if (source.kind === "imageblock") return [this.wordMenu(pass.target?.imageblock ?? []), this.stretchButton()];
    const attached = source.kind === "attachment" ? pass.target?.attachments[source.index]?.image : undefined;
    const image = source.kind === "texture" ? source.image : attached;
    if (!image) return [];
    const texture = textureOf(capture, image);
    const menus = [] as HTMLElement[];
    if (source.kind === "texture") menus.push(...this.imageMenus(texture, image, source.after));
    if (texture.samples > 1) {
      const samples: [string, string][] = [["", "Resolved"], ...numbered("Sample", texture.samples)];
      menus.push(
        menu("Sample", samples, String(this.look.sample ?? ""), (value) =>
          this.set({ sample: value ? Number(value) : null }),
        ),
      );
    }
    if (channelCount(texture) > 1) {
      const channels = ["rgb", "rgba", "r", "g", "b", "a"].map((name): [string, string] => [name, name.toUpperCase()]);
      menus.push(menu("Channels", channels, this.look.channels, (value) => this.set({ channels: value })));
    }
    return texture.format.startsWith("Depth") ? menus : [...menus, this.stretchButton()];
  }

  private set(change: Partial<DisplayOptions>): void {
    Object.assign(this.look, change);
    this.repaint();
  }

  private wordMenu(formats: string[]): HTMLElement {
    const words = formats.map((format, word): [string, string] => [
      String(word),
      `Word ${word}, ${format.endsWith("Float") ? "float" : "integer"}`,
    ]);
    return menu("Word", words, String(this.look.word % formats.length), (value) => this.set({ word: Number(value) }));
  }

  private stretchButton(): HTMLElement {
    const stretch = button(
      "Stretch",
      () => (this.set({ stretch: !this.look.stretch }), (stretch.ariaPressed = String(this.look.stretch))),
      {
        hint: "Show the least value as black and the greatest as white",
      },
    );
    stretch.ariaPressed = String(this.look.stretch);
    return stretch;
  }

  private imageMenus({ levels }: Texture, image: Image, after: boolean): HTMLElement[] {
    const show = (level: number, slice: number) =>
      this.session.show({
        kind: "texture",
        image: { ...image, level, slice: Math.min(slice, at(levels, level)[2] - 1) },
        after,
      });
    const slices = at(levels, image.level)[2];
    const level = menu("Mip level", numbered("Level", levels.length), String(image.level), (value) =>
      show(Number(value), image.slice),
    );
    const slice = menu("Slice", numbered("Slice", slices), String(image.slice), (value) =>
      show(image.level, Number(value)),
    );
    return [...(levels.length > 1 ? [level] : []), ...(slices > 1 ? [slice] : [])];
  }

  private async paint(): Promise<void> {
    const { row, pass, commandIndex } = this.session;
    const choice = chosen(this.session);
    const request = this.requests;
    const kind = choice?.source.kind;
    const canHighlight = (kind === "attachment" || kind === "imageblock") && commandIndex !== null;
    this.highlight.disabled = !canHighlight;
    if (choice) {
      const highlight = canHighlight && this.isHighlighted ? commandIndex : null;
      const picture = await fetchPicture({
        pass: row.pass,
        commands: row.commands,
        source: choice.source,
        look: this.look,
        highlight,
      });
      picture.paint(this.zoomView.picture, this.zoomView.outline);
      this.zoomView.picture.ariaLabel = choice.title;
      this.zoomView.resize(choice.size);
      this.showRange(choice.source, picture.range);
    }
    fill(
      this.notice,
      !choice &&
        placeholder(
          "empty",
          `This ${pass.kind === "blit" ? "blit" : "dispatch"} uses no texture`,
          "Its buffers are under Resources.",
        ),
    );
    this.element.ariaBusy = String(request !== this.requests);
  }

  private showRange(source: PictureSource, range: Point | null): void {
    const text = (value: number) =>
      source.kind === "tile_time" && value > 0 ? duration(nanoseconds(value)) : rounded(value, 6);
    const ramp = h("span", { class: isHeatMap(source) ? "ramp heat" : "ramp" });
    fill(this.legend, range && text(range[0]), ramp, range && h("span", { class: "most" }, text(range[1]))).hidden =
      !range;
  }

  private async paintThumbnails(): Promise<void> {
    const { row } = this.session;
    for (const [{ source }, canvas] of this.thumbnails) {
      if (row !== this.session.row) return;
      const picture = await fetchPicture({
        pass: row.pass,
        commands: row.commands,
        source,
        side: THUMBNAIL_SIDE,
      }).catch(() => null);
      picture?.paint(canvas);
    }
  }
}
