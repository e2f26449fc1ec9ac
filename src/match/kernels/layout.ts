/** Layouts that matching's kernels and their callers share. */

/** The most points in a nearest-neighbour search, whose indices ride in the low 11 bits of their costs. */
export const MOST_SEARCHED = 2048;
/** Numbers for each point of a deformation: the three padded columns of its constraints' matrix. */
export const CONSTRAINT_WIDTH = 12;
/** Numbers for each point that the global step needs as scratch: four padded vectors. */
export const SOLVER_WIDTH = 16;
/** The eigenfunctions, after the constant, whose gradients tell which way round the surface is. */
export const ORIENTING_FUNCTIONS = 5;
/** Numbers that `addAnchorCosts` reads for each anchor. */
export const ANCHOR_WIDTH = 8;
/** So many features guide a flow, one to a lane. */
export const FEATURES = 4;
/** Numbers for each sample of a flow: the features, and their derivatives along x, y and z. */
export const FEATURE_WIDTH = 16;
