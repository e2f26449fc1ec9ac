import { recall, remember } from "../memory.ts";
import { amendRoute, oneOf, type Route } from "../route.ts";
import type { Stage } from "../scene/stage.ts";
import { UP_TURNS, type Up } from "../scene/upright.ts";
import { button, row, select } from "./controls.ts";

const CHOICES = { auto: null, ...UP_TURNS };

/** Stands the stages' shapes up, and gives the controls for that. The user's choice holds for the whole dataset. */
export function stageTools(stages: Stage[], guess: Up, route: Route): HTMLElement {
  const memory = `up/${route.dataset}` as const;
  const reset = (): void => {
    for (const stage of stages) stage.resetView();
  };
  const standUp = (choice: Up | "auto"): void => {
    for (const stage of stages) stage.standUp(choice === "auto" ? guess : choice);
    reset();
  };
  const chosen = oneOf(route.up ?? recall(memory), CHOICES);
  standUp(chosen);
  const labels = (Object.keys(CHOICES) as (Up | "auto")[]).map(
    (up) => [up, up === "auto" ? `${guess.toUpperCase()} up (auto)` : `${up.toUpperCase()} up`] as const,
  );
  const chooser = select("Up axis", labels, chosen, (choice) => {
    const up = choice === "auto" ? undefined : choice;
    remember(memory, up);
    amendRoute({ up });
    standUp(choice);
  });
  return row(chooser, button("Reset", reset));
}
