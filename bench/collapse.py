"""Usage: collapse.py VERTICES SUFFIX PREFIX...

Collapses each mesh PREFIX.positions.npy, PREFIX.triangles.npy to about that many vertices with Open3D's quadric
decimation, and saves it under PREFIX + SUFFIX. Prints the vertex counts as JSON.
"""
import json
import sys

import numpy
import open3d


def collapse(prefix, vertices, suffix):
    positions, triangles = numpy.load(f"{prefix}.positions.npy"), numpy.load(f"{prefix}.triangles.npy")
    mesh = open3d.geometry.TriangleMesh(
        open3d.utility.Vector3dVector(positions), open3d.utility.Vector3iVector(triangles)
    )
    # Each collapse takes one vertex and two triangles.
    small = mesh.simplify_quadric_decimation(max(vertices, len(triangles) - 2 * (len(positions) - vertices)))
    small.remove_unreferenced_vertices()
    numpy.save(f"{prefix}{suffix}.positions.npy", numpy.asarray(small.vertices))
    numpy.save(f"{prefix}{suffix}.triangles.npy", numpy.asarray(small.triangles))
    return len(small.vertices)


print(json.dumps([collapse(prefix, int(sys.argv[1]), sys.argv[2]) for prefix in sys.argv[3:]]))
