import type { LayerName } from "../../analysis/layers.ts";
import type { RemoteAnalyst } from "../../analysis/remote-analyst.ts";
import { box, element, fill } from "../../dom.ts";
import { describeFailure } from "../../failure.ts";
import { latestOnly } from "../../latest-only.ts";
import { Model } from "../../scene/model.ts";
import type { Stage } from "../../scene/stage.ts";
import { warning } from "../../ui/blocks.ts";
import { legend } from "../../ui/legend.ts";
import { colouringOf } from "./colourings.ts";
import { fieldChoice, type Settings } from "./settings.ts";

/** Keeps a stage, and the legend over it, in step with the settings. */
export class Painter {
  readonly overlay = element("div", { className: "overlay" });
  /** Call it whenever the settings have changed. */
  readonly repaint = latestOnly(() => this.tryToPaint());
  private readonly stage: Stage;
  private readonly analyst: RemoteAnalyst;
  private readonly settings: Settings;
  private readonly models: Partial<Record<LayerName, Model>>;

  constructor(stage: Stage, surface: Model, analyst: RemoteAnalyst, settings: Settings) {
    this.stage = stage;
    this.analyst = analyst;
    this.settings = settings;
    this.models = { surface };
  }

  private async tryToPaint(): Promise<void> {
    this.overlay.ariaBusy = "true";
    await this.paint({ ...this.settings }).catch((error) => fill(this.overlay, warning(describeFailure(error))));
    this.overlay.ariaBusy = "false";
  }

  private async paint(settings: Settings): Promise<void> {
    const { layer, field, hasWireframe } = settings;
    const choice = fieldChoice(settings);
    this.stage.mark(settings.point);
    const model = await this.model(layer);
    if (choice) {
      const values = await this.analyst.ask("values", layer, choice);
      const { title, scale } = colouringOf(choice, values);
      // Points have no room for lines between them.
      if (!model.drawing.triangles) scale.levels = undefined;
      model.paint({ values, scale });
      fill(this.overlay, legend(title, scale, values.every(Number.isFinite) ? undefined : "no value"));
    } else {
      model.paint();
      const canPick = field === "geodesic" || settings.point === undefined;
      fill(this.overlay, canPick && box("hint", "Click the shape for geodesics and signatures"));
    }
    this.stage.show(model, hasWireframe || layer === "cage");
  }

  private async model(layer: LayerName): Promise<Model> {
    this.models[layer] ??= new Model(await this.analyst.ask("drawing", layer));
    return this.models[layer];
  }
}
