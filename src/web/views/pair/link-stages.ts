import type { Stage } from "../../scene/stage.ts";
import type { PointLink } from "./point-link.ts";

/** Marks a point and its partner as either is pointed at, and turns the two shapes together while `isLocked` says so. */
export function linkStages(stages: Stage[], points: PointLink, isLocked: () => boolean): void {
  for (const [side, stage] of stages.entries()) {
    const other = stages[1 - side];
    const mark = (point?: number): void => {
      stage.mark(point);
      other.mark(point === undefined ? undefined : points.partner(side, point));
    };
    stage.partner = other;
    stage.onHover = stage.onPick = mark;
    stage.onTurn = (): void => {
      if (isLocked()) other.follow(stage);
    };
  }
}
