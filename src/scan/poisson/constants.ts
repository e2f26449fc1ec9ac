/** The thresholds of Poisson reconstruction. They are empirical unless a reason is given; the `scans` benchmark shows their effect. */

// The grids

/** The surface's area in finest cells, at most. That is some 26 for each face of the default control mesh. */
export const SURFACE_CELLS = 45_000;
/** The most cells along the points' longest side, on the coarsest grid. */
export const COARSEST_CELLS = 16;
/** The empty cells on each side of the points, on that grid. */
export const MARGIN_CELLS = 5;
/** A level's band leaves out the points whose kernels are wider than this many of its cells. */
export const BAND_WIDTH = 2.5;
/** Bounds memory when the points fill space more than a smooth surface of their area would. */
export const MOST_BRICKS = 20_000;
/** Conjugate gradient iterations. A band needs few, as it starts from the coarser solution. */
export const COARSEST_ITERATIONS = 80;
export const BAND_ITERATIONS = 16;

// The equation

/** The weight that holds the function to zero at the points: alpha in Kazhdan and Hoppe 2013, and their value. */
export const SCREENING = 4;
/** The width of a point's kernel, in point spacings, where that is more than a cell. */
export const KERNEL_SPACINGS = 0.9;
