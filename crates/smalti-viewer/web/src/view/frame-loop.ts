// Keeps the canvas showing the state. One picture is asked for at a time, and always of the newest state.

import { ApiError, call, decodePicture, latest, packet } from "../kit/api";
import { AdaptiveQuality } from "./quality";
import type { Frame, Model, Options, ViewState } from "./protocol";
import type { State } from "./state";

/** The most pixels that the server draws, less room for rounding. */
const MAX_PIXELS = 8000 * 4000;

export interface ShownFrame extends Frame {
  isExact: boolean;
}

export interface FrameLoopEvents {
  shown(frame: ShownFrame | undefined): void;
  /** The options were put back to the last that worked. */
  refused(reason: unknown): void;
  failed(reason: unknown): void;
}

export class FrameLoop {
  /** Whether exact pictures come with their counters. */
  stats = false;
  /** The version of the model on the server. */
  private edition = 0;
  private isMoving = false;
  private restTimer = 0;
  private readonly adaptive = new AdaptiveQuality();
  /** What the model in the state, and the picture on the canvas, were made from. */
  private modelKey: string;
  private pictureKey = "";
  private goodOptions: Options;
  private pictures = 0;
  /** Settles when the last picture that arrived is on the canvas. */
  private showing = Promise.resolve();
  private readonly run = latest(
    () => this.step(),
    (error) => this.fail(error),
  );

  constructor(
    private readonly state: State,
    private readonly canvas: HTMLCanvasElement,
    private readonly events: FrameLoopEvents,
  ) {
    this.modelKey = this.wantedModel();
    this.goodOptions = state.options;
    state.listen((isMotion) => this.update(isMotion));
    new ResizeObserver(() => this.update(this.pictures > 0)).observe(canvas);
  }

  /** The state, in a picture that has a pixel for each of the screen's. */
  viewState(): ViewState {
    const { width, height } = this.canvas.getBoundingClientRect();
    const scale = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / (width * height)));
    const side = (length: number) => Math.max(1, Math.round(length * scale));
    return this.state.viewState([side(width), side(height)]);
  }

  update(isMotion = false): void {
    clearTimeout(this.restTimer);
    this.isMoving = isMotion;
    if (isMotion) this.restTimer = window.setTimeout(() => this.update(), this.adaptive.pause);
    this.canvas.ariaBusy = "true";
    this.run();
  }

  /** Takes the answer to a poll, and the time that it took. */
  heard(edition: number, milliseconds: number): void {
    this.adaptive.recordLatency(milliseconds);
    if (edition === this.edition) return;
    this.edition = edition;
    this.update();
  }

  private wantedModel(): string {
    return `${this.edition} ${this.state.options.copies ?? 1}`;
  }

  private request(isMoving: boolean) {
    const moving = isMoving ? this.adaptive.quality : undefined;
    return { sight: this.viewState(), moving, chosen: this.state.chosen?.part, stats: this.stats && !moving };
  }

  private key(request: object): string {
    return this.wantedModel() + JSON.stringify(request);
  }

  private async step(): Promise<void> {
    if (this.modelKey !== this.wantedModel()) {
      const modelKey = this.wantedModel();
      this.state.replaceModel(await call<Model>("model", { options: this.state.options }));
      this.modelKey = modelKey;
      return this.state.changed();
    }
    const isMoving = this.isMoving;
    const request = this.request(this.isMoving);
    const key = this.key(request);
    if (key === this.pictureKey) {
      const { pose, camera, options } = this.state;
      this.state.framed = pose && { pose, camera, options };
      return this.show(() => Promise.resolve());
    }
    if (this.state.hidden === this.state.model.parts) {
      this.pictureKey = key;
      return this.show(() => Promise.resolve(this.clear()));
    }
    const start = performance.now();
    const { camera, options } = this.state;
    const { value: frame, parts } = await packet<Frame>("frame", request);
    if (isMoving) this.adaptive.recordMovingFrame(performance.now() - start);
    else this.adaptive.recordStillFrame(performance.now() - start);
    this.pictureKey = key;
    this.goodOptions = options;
    this.state.framed = { pose: frame.pose, camera, options };
    await this.show(async () => {
      this.put(await decodePicture(parts[0] ?? new Uint8Array()));
      this.events.shown({ ...frame, isExact: !request.moving });
    });
  }

  /** Starts on a picture when the last is done, and does not wait for it: the server draws while the page decodes. */
  private async show(work: () => Promise<void>): Promise<void> {
    await this.showing;
    const key = this.pictureKey;
    this.showing = work().then(
      () => void (this.canvas.ariaBusy = String(key !== this.key(this.request(false)))),
      (error: unknown) => this.fail(error),
    );
  }

  private put(bitmap: ImageBitmap): void {
    if (this.canvas.width !== bitmap.width) this.canvas.width = bitmap.width;
    if (this.canvas.height !== bitmap.height) this.canvas.height = bitmap.height;
    this.canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
    this.canvas.dataset.pictures = String(++this.pictures);
  }

  private clear(): void {
    this.canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(null);
    this.events.shown(undefined);
  }

  private fail(error: unknown): void {
    this.pictureKey = "";
    if (error instanceof ApiError && error.status === 400 && this.state.options !== this.goodOptions) {
      this.state.options = this.goodOptions;
      this.events.refused(error);
      this.state.changed();
    } else {
      this.events.failed(error);
      this.canvas.ariaBusy = "false";
    }
  }
}
