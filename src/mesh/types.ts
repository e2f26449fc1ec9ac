export interface TriangleMesh {
  /** 3n, xyz interleaved. */
  positions: Float64Array;
  /** 3m vertex indices, anticlockwise seen from outside. */
  triangles: Int32Array;
}

/** An oriented manifold of quads, with or without boundary, in any number of pieces. Every vertex is used. */
export interface QuadMesh {
  /** 3n, xyz interleaved. */
  positions: Float64Array;
  /** 4m vertex indices, anticlockwise seen from outside. */
  quads: Int32Array;
}

/** Places on the surface of a quad mesh (the paper's U). (0, 0) is a face's first vertex, and u runs to its second. */
export interface SurfacePoints {
  /** n face indices; -1 where there is no place. */
  faces: Int32Array;
  /** 2n, uv interleaved, each in [0, 1]. */
  uv: Float32Array;
}
