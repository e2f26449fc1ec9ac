"""Usage: poisson.py CLOUD REFERENCE VERTICES OUT

Reconstructs a cloud with Open3D: normals, screened Poisson at depth 8, and quadric decimation to about that many
vertices. Saves the mesh as OUT, and prints the seconds of each stage as JSON. The normals take their signs from the
reference mesh, which is not timed.
"""
import json
import sys
import time

import numpy
import open3d

cloud_path, reference_path, vertices, out = sys.argv[1:]
seconds = {}


def timed(stage, work):
    start = time.perf_counter()
    result = work()
    seconds[stage] = time.perf_counter() - start
    return result


def copy_signs(cloud, reference):
    reference.compute_triangle_normals()
    scene = open3d.t.geometry.RaycastingScene()
    scene.add_triangles(open3d.t.geometry.TriangleMesh.from_legacy(reference))
    nearest = scene.compute_closest_points(open3d.core.Tensor(numpy.asarray(cloud.points, "f4")))["primitive_ids"]
    normals = numpy.asarray(cloud.normals)
    normals[(normals * numpy.asarray(reference.triangle_normals)[nearest.numpy()]).sum(1) < 0] *= -1


cloud = open3d.io.read_point_cloud(cloud_path)
timed("normals", cloud.estimate_normals)
copy_signs(cloud, open3d.io.read_triangle_mesh(reference_path))
mesh, _ = timed("poisson", lambda: open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(cloud, 8, n_threads=1))
small = timed("decimation", lambda: mesh.simplify_quadric_decimation(2 * int(vertices)))
open3d.io.write_triangle_mesh(out, small.remove_unreferenced_vertices())
print(json.dumps(seconds))
