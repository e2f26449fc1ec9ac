import type { Shape } from "../../../service/client.ts";
import { RemoteAnalyst } from "../../analysis/remote-analyst.ts";
import { box, element } from "../../dom.ts";
import { amendRoute, currentRoute, navigate } from "../../route.ts";
import { Model } from "../../scene/model.ts";
import { Stage } from "../../scene/stage.ts";
import { guessUp } from "../../scene/upright.ts";
import { compareNames } from "../../text.ts";
import { heading, section } from "../../ui/blocks.ts";
import { button, row, select } from "../../ui/controls.ts";
import { downloads, saveFile } from "../../ui/download.ts";
import { stageTools } from "../../ui/stage-tools.ts";
import type { ViewContext } from "../../view.ts";
import { lookControls } from "./look-controls.ts";
import { matchLinks } from "./match-links.ts";
import { Painter } from "./painter.ts";
import { pointPanel } from "./point-panel.ts";
import { describeInput, reportSections } from "./report-sections.ts";
import { readSettings, routeOf, type Settings } from "./settings.ts";
import { unfinishedShape } from "./unfinished-shape.ts";

export async function shapeView(context: ViewContext, dataset: string, name: string): Promise<HTMLElement> {
  const { client, access, route, signal } = context;
  const shape = await client.getShape(dataset, name);
  if (shape.status !== "succeeded") return unfinishedShape(context, shape);
  const analyst = new RemoteAnalyst({ access, dataset, name }, signal);
  const [shapes, report, drawing] = await Promise.all([
    client.listShapes(dataset),
    analyst.ask("report"),
    analyst.ask("drawing", "surface"),
  ]);

  const settings = readSettings(route, report.spectrum.eigenpairs, drawing.positions.length / 3);
  const surface = new Model(drawing);
  const stage = new Stage(surface, name, signal);
  const painter = new Painter(stage, surface, analyst, settings);
  const point = pointPanel(analyst, settings, report.input, () => change({ point: undefined }));
  const controls = lookControls(analyst, settings, change, signal);
  function change(part: Partial<Settings>): void {
    Object.assign(settings, part);
    amendRoute(routeOf(settings));
    painter.repaint();
    if ("point" in part) point.update();
  }
  stage.onPick = (picked: number): void => {
    controls.fields.choose("geodesic");
    change({ point: picked });
  };
  painter.repaint();
  point.update();

  const savePicture = async (): Promise<void> => saveFile(`${name}.png`, await stage.snapshot());
  const files = downloads(name, shape.files, (file) => client.getShapeFile(dataset, name, file));
  files.append(button("picture.png", savePicture));
  const toolbar = box(
    "toolbar",
    controls.layers,
    stageTools([stage], guessUp([{ positions: drawing.positions, format: report.input.format }]), route),
  );
  return box(
    "workbench",
    box("stages", box("stage", stage.canvas), toolbar, painter.overlay),
    element(
      "aside",
      {},
      heading(name, describeInput(report), otherShapes(shapes, name)),
      controls.colours,
      point.node,
      ...reportSections(report),
      matchLinks(client, dataset, name),
      section("Downloads", files),
      row(button("Delete shape", () => remove(context, dataset, name), "quiet danger")),
    ),
  );
}

/** Opens another shape with the same settings, but for the point. */
function otherShapes(shapes: Shape[], name: string): HTMLElement | undefined {
  const others = shapes.map((shape) => shape.name).filter((other) => other !== name);
  if (others.length === 0) return undefined;
  const choices = others.sort(compareNames).map((other) => [other, other] as const);
  const open = (shape: string): void => navigate({ ...currentRoute(), shape, point: undefined });
  return select("Another shape", [["", "Go to"], ...choices], "", open);
}

async function remove({ client }: ViewContext, dataset: string, name: string): Promise<void> {
  if (!confirm(`Delete "${name}" with its results and matches? This cannot be undone.`)) return;
  await client.deleteShape(dataset, name);
  navigate({ dataset });
}
