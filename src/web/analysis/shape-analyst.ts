import { distanceBetween, type Frame, frameOf, intoFrame } from "../../mesh/measure.ts";
import type { QuadMesh, SurfacePoints } from "../../mesh/types.ts";
import type { ShapeFolder } from "../../pipeline/shape/folder.ts";
import type { ShapeReport } from "../../pipeline/shape/report.ts";
import type { Vertices } from "../../pipeline/shape/vertex-table.ts";
import { CURVATURE_COLUMNS, curvatureField } from "../../spectral/curvature.ts";
import { eigenfunctionField } from "../../spectral/eigenfunctions.ts";
import { GeodesicSolver } from "../../spectral/geodesics.ts";
import { heatKernelField, type Signature, waveKernelField } from "../../spectral/signatures.ts";
import type { Spectrum } from "../../spectral/spectrum.ts";
import { evaluateSurface } from "../../subdivision/evaluate.ts";
import { cageLayer, cloudLayer, type Drawing, type Layer, type LayerName, meshLayer, surfaceLayer } from "./layers.ts";
import { smooth } from "./smooth.ts";
import { spread } from "./spread.ts";

const MOST_PASSES = 24;

/** A `point` is a vertex of the surface layer. */
export type FieldChoice =
  | { field: "error" }
  | { field: "eigenfunction"; mode: number }
  | { field: "curvature"; measure: "mean" | "gaussian" | "k1" | "k2" }
  | { field: "geodesic"; point: number };

export interface PointFacts {
  /** In the input's units. */
  position: number[];
  wks: Curve;
  hks: Curve;
}

export interface Curve {
  x: number[];
  y: number[];
}

/**
 * Evaluates a finished shape's fields from its output files, with the code that the service itself would use. The files
 * are free to download, so looking at a shape costs no credits.
 */
export class ShapeAnalyst {
  private readonly folder: ShapeFolder;
  private readonly known = new Map<string, Promise<unknown>>();

  constructor(folder: ShapeFolder) {
    this.folder = folder;
  }

  report(): Promise<ShapeReport> {
    return this.folder.report();
  }

  async drawing(name: LayerName): Promise<Drawing> {
    const { points: _points, ...drawing } = await this.layer(name);
    return drawing;
  }

  async eigenvalues(): Promise<number[]> {
    return Array.from((await this.spectrum()).values);
  }

  /** A value for each vertex of the layer, in the input's units; NaN where there is none. */
  async values(name: LayerName, choice: FieldChoice): Promise<Float32Array> {
    const [surface, { points, positions }] = await Promise.all([this.surface(), this.layer(name)]);
    switch (choice.field) {
      case "error": {
        const distances = Float32Array.from((await this.vertices()).distances);
        if (name === "input" && (await this.report()).input.kind !== "surface") return distances;
        return this.once(`error ${name}`, async () => spread(await this.inputPositions(), distances, 1, positions));
      }
      case "eigenfunction":
        return Float32Array.from(eigenfunctionField(surface, oneMode(await this.spectrum(), choice.mode)).at(points));
      case "curvature": {
        const all = await this.once(`curvature ${name}`, async () => curvatureField(surface).at(points));
        return columnOf(all, CURVATURE_COLUMNS.length, CURVATURE_COLUMNS.indexOf(choice.measure));
      }
      case "geodesic": {
        const solver = await this.once("solver", async () => new GeodesicSolver(surface));
        const places = await this.once(`places ${name}`, async () => evaluateSurface(surface, points));
        return Float32Array.from(solver.from(await this.place(choice.point)).at(points, places));
      }
    }
  }

  async pointFacts(point: number): Promise<PointFacts> {
    const [surface, spectrum, place] = await Promise.all([this.surface(), this.spectrum(), this.place(point)]);
    const curve = (signature: Signature): Curve => ({ x: [...signature.scales], y: [...signature.at(place)] });
    return {
      position: [...evaluateSurface(surface, place)],
      wks: curve(waveKernelField(surface, spectrum)),
      hks: curve(heatKernelField(surface, spectrum)),
    };
  }

  /** The vertex of the input file that is nearest to a point, among those that have results. */
  async nearestVertex(point: number): Promise<number> {
    const [{ positions, points }, place] = await Promise.all([this.vertices(), this.place(point)]);
    const target = evaluateSurface(await this.surface(), place);
    let [nearest, least] = [-1, Infinity];
    for (let i = 0; i < points.faces.length; i++) {
      const distance = points.faces[i] < 0 ? Infinity : distanceBetween(positions, i, target, 0);
      if (distance < least) [nearest, least] = [i, distance];
    }
    return nearest;
  }

  /** 3n: every vertex of the input file, in the frame of the drawings. */
  async inputPositions(): Promise<Float32Array> {
    return Float32Array.from(intoFrame((await this.vertices()).positions, await this.frame()));
  }

  /**
   * Takes a place for each vertex of the input file to one for each vertex of the surface layer. A map snaps to
   * vertices, which would make lines ragged, so the result is smoothed over about one step between them.
   * @param choices how many vertices the places were chosen from
   */
  async carryPlaces(places: Float32Array, choices: number): Promise<Float32Array> {
    const { positions, triangles = new Uint32Array(0) } = await this.layer("surface");
    const passes = Math.min(MOST_PASSES, (2 * positions.length) / Math.min(places.length, 3 * choices));
    return smooth(spread(await this.inputPositions(), places, 3, positions), triangles, Math.round(passes));
  }

  private layer(name: LayerName): Promise<Layer> {
    return this.once(name, async () => {
      const [surface, frame, { input }] = await Promise.all([this.surface(), this.frame(), this.report()]);
      if (name === "surface") return surfaceLayer(surface, frame);
      if (name === "cage" || input.kind === "surface") return cageLayer(surface, frame);
      if (input.kind === "cloud") return cloudLayer(await this.vertices(), surface, frame);
      return meshLayer(await this.vertices(), await this.folder.triangles(), frame);
    });
  }

  private async place(point: number): Promise<SurfacePoints> {
    const { faces, uv } = (await this.layer("surface")).points;
    return { faces: faces.slice(point, point + 1), uv: uv.slice(2 * point, 2 * point + 2) };
  }

  private surface(): Promise<QuadMesh> {
    return this.once("control", () => this.folder.surface());
  }

  private async frame(): Promise<Frame> {
    return frameOf((await this.surface()).positions);
  }

  private spectrum(): Promise<Spectrum> {
    return this.once("spectrum", () => this.folder.spectrum());
  }

  private vertices(): Promise<Vertices> {
    return this.once("vertices", () => this.folder.vertices(0, Infinity));
  }

  /** A failure is forgotten, so that a lost connection can be got over. */
  private once<Value>(name: string, make: () => Promise<Value>): Promise<Value> {
    const value = (this.known.get(name) as Promise<Value> | undefined) ?? make();
    this.known.set(name, value);
    value.catch(() => this.known.delete(name));
    return value;
  }
}

function oneMode(spectrum: Spectrum, mode: number): Spectrum {
  const { values, vectors } = spectrum;
  const column = Float64Array.from(columnOf(vectors, values.length, mode));
  return { ...spectrum, values: values.slice(mode, mode + 1), vectors: column };
}

function columnOf(table: Float64Array, width: number, column: number): Float32Array {
  return new Float32Array(table.length / width).map((_, row) => table[row * width + column]);
}
