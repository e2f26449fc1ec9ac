import type { DistanceSummary } from "../../../fit/distances.ts";
import { counted, formatCount } from "../../../formats/limits.ts";
import type { ShapeReport } from "../../../pipeline/shape/report.ts";
import { type Child, element } from "../../dom.ts";
import { formatNumber, formatPercent } from "../../text.ts";
import { facts, note, section, warning } from "../../ui/blocks.ts";
import { plot } from "../../ui/plot.ts";

export function describeInput({ input: { kind, format, vertices, faces } }: ShapeReport): string {
  const counts =
    kind === "cloud" ? counted(vertices, "point") : `${formatCount(vertices)} vertices, ${counted(faces, "face")}`;
  return `${format.toUpperCase()} ${kind} · ${counts}`;
}

/** What report.json says, for reading. */
export function reportSections(report: ShapeReport): Child[] {
  const { surface, spectrum, input, distance, fit, scan, repairs, warnings } = report;
  const sizes = facts([
    ["Control vertices", formatCount(surface.controlVertices)],
    ["Quads", formatCount(surface.quads)],
    ["Eigenpairs", formatCount(spectrum.eigenpairs)],
    ["Area", formatNumber(spectrum.area)],
    ["Diagonal", formatNumber(input.diagonal)],
    ["Noise of the scan", scan && formatNumber(scan.noise)],
    ["Outliers", scan && formatPercent(scan.outlierShare)],
  ]);
  const energy = { title: "Energy (log)", xLabel: "MM iteration", isLogarithmic: true };
  return [
    section("Surface", ...warnings.map(warning), sizes),
    distance &&
      section(
        "Fit",
        distanceTable(distance, input.diagonal),
        fit && fit.energies.length > 1 && plot({ ...energy, y: fit.energies, xRange: [1, fit.energies.length] }),
      ),
    repairs.length > 0 && section("Repairs", ...repairs.map(({ message }) => note(message))),
  ];
}

function distanceTable(distance: NonNullable<ShapeReport["distance"]>, diagonal: number): HTMLElement {
  const line = (label: string, { mean, rms, max }: DistanceSummary): HTMLElement => {
    const cells = [mean, rms, max].map((value) => element("td", {}, formatNumber((1000 * value) / diagonal)));
    return element("tr", {}, element("th", { scope: "row" }, label), ...cells);
  };
  const titles = ["‰ of the diagonal", "Mean", "RMS", "Max"].map((title) => element("th", { scope: "col" }, title));
  return element(
    "table",
    { className: "numbers" },
    element("tr", {}, ...titles),
    line("Input to surface", distance.inputToSurface),
    line("Surface to input", distance.surfaceToInput),
  );
}
