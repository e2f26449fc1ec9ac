/** A scan as it comes: in any units, with duplicates, outliers and NaN points. */
export interface PointCloud {
  /** 3n, xyz interleaved. */
  positions: Float64Array;
  /** 3n, of any length and sign; zero or NaN where unknown. */
  normals?: Float32Array;
}

/** Small discs that cover the scanned surface. */
export interface Surfels {
  /** 3n, xyz interleaved. */
  positions: Float32Array;
  /** 3n, of unit length. */
  normals: Float32Array;
  /** n: the surface area that each stands for. Its root is the local point spacing. */
  areas: Float32Array;
}
