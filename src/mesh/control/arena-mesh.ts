import { keepHiddenClass } from "../../hidden-classes.ts";
import { Arena } from "../../linalg/arena.ts";
import { connectedVertices } from "../disjoint-sets.ts";
import { EditableMesh, type MeshArrays } from "../editable-mesh.ts";
import { COST_LEVELS, QUADRIC_SIZE } from "../kernels/layout.ts";

export interface MeshRoom {
  vertices: number;
  halfEdges: number;
  /** How many vertices splits may add. Null for a mesh that is only thinned, which also gets no room for quadrics. */
  spareVertices: number | null;
}

/** An editable mesh in an arena of its own, where the kernels can collapse it. It must not outgrow its room. */
export class ArenaMesh extends EditableMesh {
  readonly arena: Arena;

  /** @param fill writes the positions and triangles, and may use `scratch`, which has two entries for each vertex */
  constructor(
    { vertices, halfEdges, spareVertices }: MeshRoom,
    fill: (positions: Float32Array, triangles: Int32Array, scratch: Int32Array) => void,
  ) {
    const vertexRoom = vertices + (spareVertices ?? 0);
    // Boundary vertices have fewer triangles, and may be traded for inner ones.
    const halfEdgeRoom = spareVertices === null ? halfEdges : halfEdges + 6 * spareVertices + 3 * vertices;
    const collapseBytes = 8 * QUADRIC_SIZE * vertexRoom + 4 * (halfEdgeRoom + COST_LEVELS);
    const arena = new Arena(38 * vertexRoom + 8 * halfEdgeRoom + (spareVertices === null ? 0 : collapseBytes));
    const arrays: MeshArrays = {
      // The kernels load a position as four floats.
      positions: arena.f32(3 * vertexRoom + 1),
      weights: arena.f32(vertexRoom),
      triangles: arena.i32(halfEdgeRoom),
      twins: arena.i32(halfEdgeRoom),
      vertexColumns: arena.i32(2 * vertexRoom),
      onBoundary: bytesIn(arena, vertexRoom),
    };
    const [positions, triangles] = [
      arrays.positions.subarray(0, 3 * vertices),
      arrays.triangles.subarray(0, halfEdges),
    ];
    fill(positions, triangles, arrays.vertexColumns.subarray(0, 2 * vertices));
    super(positions, triangles, arrays);
    keepHiddenClass(this, [{ vertices: 0, halfEdges: 0, spareVertices: null }, (): void => {}]);
    this.arena = arena;
  }

  /** Of a compact mesh. */
  copyWithRoom(spareVertices: number): ArenaMesh {
    const room = { vertices: this.vertexSlots, halfEdges: this.halfEdgeSlots, spareVertices };
    const copy = new ArenaMesh(room, (positions: Float32Array, triangles: Int32Array): void => {
      positions.set(this.plain.positions);
      triangles.set(this.plain.triangles);
    });
    copy.weights.set(this.weights.subarray(0, this.vertexSlots));
    return copy;
  }

  /** Allocates what collapses need beside the mesh, and returns the address that the kernels' `openMesh` takes. */
  forKernels(): number {
    const { arena, vertexSlots, positions, weights, triangles, twins, outgoing, valences, onBoundary } = this;
    const [pieces, pieceSizes, marks] = [arena.i32(vertexSlots), arena.i32(vertexSlots), arena.i32(1 + vertexSlots)];
    const sets = connectedVertices(this.plain.triangles, vertexSlots);
    for (let vertex = 0; vertex < vertexSlots; vertex++) {
      pieces[vertex] = sets.find(vertex);
      pieceSizes[pieces[vertex]]++;
    }
    const arrays = [positions, weights, triangles, twins, outgoing, valences, onBoundary, pieces, pieceSizes, marks];
    return arena.i32(arrays.map(({ byteOffset }: ArrayBufferView): number => byteOffset)).byteOffset;
  }
}

export function bytesIn(arena: Arena, count: number): Uint8Array {
  const { buffer, byteOffset } = arena.i32(Math.ceil(count / 4));
  return new Uint8Array(buffer, byteOffset, count);
}
