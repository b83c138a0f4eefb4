// Keeps the canvas showing the state. One picture is asked for at a time, and always of the newest state.

import { Refusal, call, decodePicture, latest, packet } from "../kit/api";
import { Pace } from "./pace";
import type { Frame, Model, Options, Sight } from "./protocol";
import type { State } from "./state";

/** `MOST_PIXELS` in the server, less room for rounding. */
const MOST_PIXELS = 8000 * 4000;

export interface Shown extends Frame {
  isExact: boolean;
}

export interface PainterEvents {
  shown(frame: Shown | undefined): void;
  /** The options were put back to the last that worked. */
  refused(reason: unknown): void;
  failed(reason: unknown): void;
}

export class Painter {
  /** Whether exact pictures come with their counters. */
  stats = false;
  /** Of the model on the server. */
  private edition = 0;
  private isMoving = false;
  private restTimer = 0;
  private readonly pace = new Pace();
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
    private readonly events: PainterEvents,
  ) {
    this.modelKey = this.wantedModel();
    this.goodOptions = state.options;
    state.listen((isMotion) => this.update(isMotion));
    new ResizeObserver(() => this.update(this.pictures > 0)).observe(canvas);
  }

  /** The state, in a picture that has a pixel for each of the screen's. */
  sight(): Sight {
    const { width, height } = this.canvas.getBoundingClientRect();
    const scale = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    const side = (length: number) => Math.max(1, Math.round(length * scale));
    return this.state.sight([side(width), side(height)]);
  }

  update(isMotion = false): void {
    clearTimeout(this.restTimer);
    this.isMoving = isMotion;
    if (isMotion) this.restTimer = window.setTimeout(() => this.update(), this.pace.pause);
    this.canvas.ariaBusy = "true";
    this.run();
  }

  /** Takes the answer to a poll, and the time that it took. */
  heard(edition: number, milliseconds: number): void {
    this.pace.echoed(milliseconds);
    if (edition === this.edition) return;
    this.edition = edition;
    this.update();
  }

  private wantedModel(): string {
    return `${this.edition} ${this.state.options.copies ?? 1}`;
  }

  private request(isMoving: boolean) {
    const moving = isMoving ? this.pace.coarseness : undefined;
    return { sight: this.sight(), moving, chosen: this.state.chosen?.part, stats: this.stats && !moving };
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
    const [isMoving, request] = [this.isMoving, this.request(this.isMoving)];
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
    const [start, { camera, options }] = [performance.now(), this.state];
    const { value: frame, parts } = await packet<Frame>("frame", request);
    if (isMoving) this.pace.moved(performance.now() - start);
    else this.pace.rested(performance.now() - start);
    [this.pictureKey, this.goodOptions, this.state.framed] = [key, options, { pose: frame.pose, camera, options }];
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
    if (error instanceof Refusal && error.status === 400 && this.state.options !== this.goodOptions) {
      this.state.options = this.goodOptions;
      this.events.refused(error);
      this.state.changed();
    } else {
      this.events.failed(error);
      this.canvas.ariaBusy = "false";
    }
  }
}
