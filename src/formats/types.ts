import type { QuadMesh, TriangleMesh } from "../mesh/types.ts";
import type { ByteSource } from "./bytes/source.ts";

export type ShapeFormat = "off" | "obj" | "ply" | "stl" | "glb" | "mat" | "vert-tri" | "pcd" | "las" | "xyz" | "ssf";

export interface NamedSource {
  /** Names the file in messages, and settles the format where the content does not. */
  name: string;
  source: ByteSource;
}

export interface ShapeFile extends NamedSource {
  /** The other half of a .vert and .tri pair. */
  companion?: NamedSource;
}

/** What one pass over a file finds. A plain record. */
export interface ShapeSummary {
  format: ShapeFormat;
  /** A cloud has no faces. A surface is a fitted control mesh, which needs no fit. */
  kind: "mesh" | "cloud" | "surface";
  /** As the file counts them. STL has no vertex list, so equal corners are one vertex, in order of first use. */
  vertexCount: number;
  /** As the file counts them: a polygon is one face. */
  faceCount: number;
  triangleCount: number;
  /** Points of a cloud that have no position. They keep their place in the order, as NaN. */
  missingCount: number;
  /** Whether a cloud has normals. Those of a mesh are not read. */
  hasNormals: boolean;
  /** [[min x, y, z], [max x, y, z]] */
  bbox: [number[], number[]];
}

/** Positions are in the file's own order. Triangles are in range but unrepaired, and empty for a cloud. */
export interface Shape extends ShapeSummary, TriangleMesh {
  /** 3n, as in the file, so not always of unit length; zero where the file has none for a point. */
  normals?: Float32Array;
  /** The control mesh, where the kind is "surface". */
  surface?: QuadMesh;
}

/** A mesh that holds each position once, however many of its n vertices are there. */
export interface MergedMesh {
  /** 3k, xyz interleaved. */
  positions: Float64Array;
  /** For each vertex, which of the k positions it has. */
  places: Int32Array;
  /** 3m vertex indices, as in the file. */
  triangles: Int32Array;
}

/** Consecutive vertices. The arrays are used again for later batches, so copy what you keep. */
export interface PointBatch {
  /** The index in the file of the first point. */
  first: number;
  /** 3k, xyz interleaved; NaN for a missing point. */
  positions: Float64Array;
  /** 3k, where the summary has `hasNormals`. */
  normals?: Float32Array;
}
