import { pickRows } from "../../../mesh/arrays.ts";
import { RemoteAnalyst } from "../../analysis/remote-analyst.ts";
import { box } from "../../dom.ts";
import { amendRoute } from "../../route.ts";
import { Model } from "../../scene/model.ts";
import { Stage } from "../../scene/stage.ts";
import { guessUp } from "../../scene/upright.ts";
import { checkbox, link, row } from "../../ui/controls.ts";
import { stageTools } from "../../ui/stage-tools.ts";
import type { ViewContext } from "../../view.ts";
import { linkStages } from "./link-stages.ts";
import { placeColours } from "./place-colours.ts";
import { PointLink } from "./point-link.ts";

/**
 * Two limit surfaces side by side, the first coloured through the map.
 * @param map the text of map.txt
 */
export async function pairStages(
  context: ViewContext,
  dataset: string,
  names: string[],
  map: string,
): Promise<HTMLElement> {
  const { access, route, signal } = context;
  const [source, target] = names.map((name) => new RemoteAnalyst({ access, dataset, name }, signal));
  const [targetVertices, ...drawings] = await Promise.all([
    target.ask("inputPositions"),
    source.ask("drawing", "surface"),
    target.ask("drawing", "surface"),
  ]);
  const landings = pickRows(targetVertices, Int32Array.from(map.trimEnd().split("\n"), Number), 3);
  const places = [await source.ask("carryPlaces", landings, targetVertices.length / 3), drawings[1].positions];
  const colours = places.map((some) => placeColours(some, places[1]));
  const models = drawings.map((drawing) => new Model(drawing));
  const stages = models.map((model, side) => new Stage(model, names[side], signal));
  const paint = (hasGrid: boolean): void => {
    for (const side of [0, 1]) {
      models[side].paint({ places: places[side], colours: colours[side], hasGrid });
      stages[side].redraw();
    }
  };
  paint(route.grid === "1");
  const grid = checkbox("Grid", route.grid === "1", (hasGrid) => {
    amendRoute({ grid: hasGrid ? "1" : undefined });
    paint(hasGrid);
  });
  let isLocked = true;
  const lock = checkbox("Turn together", isLocked, (checked) => {
    isLocked = checked;
  });
  linkStages(stages, new PointLink(places[0], places[1]), () => isLocked);
  const reports = await Promise.all([source.ask("report"), target.ask("report")]);
  const up = guessUp(drawings.map(({ positions }, side) => ({ positions, format: reports[side].input.format })));
  const panes = names.map((shape, side) => box("stage", stages[side].canvas, link({ dataset, shape }, shape)));
  return box("stages", ...panes, box("toolbar", row(grid, lock), stageTools(stages, up, route)));
}
