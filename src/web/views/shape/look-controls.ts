import type { RemoteAnalyst } from "../../analysis/remote-analyst.ts";
import { box, fill } from "../../dom.ts";
import { section } from "../../ui/blocks.ts";
import { type Chooser, checkbox, segmented } from "../../ui/controls.ts";
import { onKeys } from "../../ui/shortcuts.ts";
import { showFailure } from "../../ui/toast.ts";
import { CURVATURES, FIELDS } from "./colourings.ts";
import type { Settings } from "./settings.ts";
import { type SpectrumPanel, spectrumPanel } from "./spectrum-panel.ts";

const LAYERS = { input: "Input", cage: "Cage", surface: "Surface" };

export interface LookControls {
  /** Goes over the stage. */
  layers: HTMLElement;
  colours: HTMLElement;
  fields: Chooser<Settings["field"]>;
}

/** The controls and keys that alter `settings`. Each calls `change` with what it wants. */
export function lookControls(
  analyst: RemoteAnalyst,
  settings: Readonly<Settings>,
  change: (part: Partial<Settings>) => void,
  signal: AbortSignal,
): LookControls {
  const layers = segmented("Layer", LAYERS, settings.layer, (layer) => change({ layer }));
  const wireframe = checkbox("Wireframe", settings.hasWireframe, (hasWireframe) => change({ hasWireframe }));
  const measures = segmented("Curvature", CURVATURES, settings.measure, (measure) => change({ measure }));
  const details = box("details");
  let spectrum: SpectrumPanel | undefined;

  async function showDetails(): Promise<void> {
    if (settings.field === "eigenfunction") {
      spectrum ??= spectrumPanel(await analyst.ask("eigenvalues"), settings.mode, (mode) => change({ mode }));
    }
    fill(
      details,
      settings.field === "eigenfunction" && spectrum?.node,
      settings.field === "curvature" && measures.node,
    );
  }
  const fields = segmented("Colour", FIELDS, settings.field, (field) => {
    change({ field });
    showDetails().catch(showFailure);
  });
  showDetails().catch(showFailure);

  const names = Object.keys(FIELDS) as Settings["field"][];
  const stepMode = (by: number): void =>
    settings.field === "eigenfunction" ? spectrum?.step(by) : fields.choose("eigenfunction");
  const keys = {
    1: () => layers.choose("input"),
    2: () => layers.choose("cage"),
    3: () => layers.choose("surface"),
    f: () => fields.choose(names[(names.indexOf(settings.field) + 1) % names.length]),
    w: () => wireframe.click(),
    "[": () => stepMode(-1),
    "]": () => stepMode(1),
  };
  onKeys(keys, signal);
  return { layers: box("row", layers.node, wireframe), colours: section("Colour", fields.node, details), fields };
}
