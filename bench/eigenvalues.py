"""Usage: eigenvalues.py COUNT PREFIX...

The lowest Laplace-Beltrami eigenvalues of each mesh PREFIX.positions.npy, PREFIX.triangles.npy, by linear finite
elements and SciPy's shift-invert eigsh. Prints a JSON list of {values, seconds}, where only eigsh itself is timed.
"""
import json
import sys
import time

import numpy
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import eigsh


def matrices(positions, triangles):
    """Stiffness, mass and area. A hat function's gradient is the opposite edge, turned, over twice the area."""
    corners = positions[triangles]
    opposite = numpy.roll(corners, 1, axis=1) - numpy.roll(corners, 2, axis=1)
    areas = numpy.linalg.norm(numpy.cross(opposite[:, 0], opposite[:, 1]), axis=1) / 2
    areas = numpy.maximum(areas, 1e-12 * areas.mean())[:, None, None]
    stiffness = numpy.einsum("tik,tjk->tij", opposite, opposite) / (4 * areas)
    # Halfway between the full and the lumped mass matrix, which err by about as much in opposite directions.
    mass = areas * ((1 + numpy.eye(3)) / 12 + numpy.eye(3) / 3) / 2
    places = numpy.repeat(triangles, 3, axis=1).ravel(), numpy.tile(triangles, 3).ravel()
    return *(coo_matrix((blocks.ravel(), places)).tocsc() for blocks in (stiffness, mass)), areas.sum()


def solve(prefix, count):
    stiffness, mass, area = matrices(numpy.load(f"{prefix}.positions.npy"), numpy.load(f"{prefix}.triangles.npy"))
    start = time.process_time()
    values = eigsh(stiffness, min(count, mass.shape[0] - 1), mass, sigma=-1 / area, return_eigenvectors=False)
    return {"seconds": time.process_time() - start, "values": sorted(values)}


print(json.dumps([solve(prefix, int(sys.argv[1])) for prefix in sys.argv[2:]]))
