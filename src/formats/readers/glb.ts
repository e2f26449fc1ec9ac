import { seekable } from "../archives/inflate.ts";
import { type ByteSource, readBytes, sliceSource, viewOf } from "../bytes/source.ts";
import { formatCount, LIMITS } from "../limits.ts";
import type { ShapeBuilder } from "../shape-builder.ts";
import { AccessorReader, type Glb } from "./gltf-accessor.ts";
import { embeddedSource, readJson } from "./gltf-json.ts";
import { type Instance, listInstances, type Primitive, parseGltf } from "./gltf-scene.ts";

const MOST_PRIMITIVES = 20_000;
const [POINTS, TRIANGLES, STRIP, FAN] = [0, 4, 5, 6];

/**
 * Binary glTF 2.0, as one shape in world coordinates. Only geometry is fetched, since textures can take far more
 * memory than there is. Points count only where there are no triangles. Skins and morph targets are left at rest.
 */
export async function readGlb(source: ByteSource, out: ShapeBuilder): Promise<void> {
  const glb = await openGlb(await seekable(out.place.name, source), out);
  const instances = listInstances(glb.gltf, out.place);
  const count = instances.reduce((sum, { primitives }) => sum + primitives.length, 0);
  if (count > MOST_PRIMITIVES) {
    const cause = `the scene has ${formatCount(count)} parts; the limit is ${formatCount(MOST_PRIMITIVES)}`;
    throw out.place.error("too-large", `${cause}. Join them into one mesh.`);
  }
  const isMesh = instances.some(({ primitives }) => primitives.some(({ mode }) => mode >= TRIANGLES));
  for (const instance of instances) await readInstance(glb, instance, isMesh);
}

async function openGlb(source: ByteSource, out: ShapeBuilder): Promise<Glb> {
  const header = viewOf(await readBytes(source, 0, 20));
  if (header.byteLength < 20) throw out.place.truncated("inside its GLB header");
  const [version, size, jsonSize] = [4, 8, 12].map((at) => header.getUint32(at, true));
  if (version !== 2)
    throw out.place.error("unsupported-format", `GLB version ${version} is not read. Export glTF 2.0.`);
  if (Math.max(size, 20 + jsonSize) > (source.size ?? Infinity))
    throw out.place.truncated(`before its declared ${formatCount(size)} bytes`);
  const json = sliceSource(source, 20, jsonSize);
  const gltf = parseGltf(await readJson(json, out.place), out.place);
  const buffers = gltf.buffers.map(({ uri }) =>
    uri === undefined ? sliceSource(source, 28 + jsonSize, Infinity) : embeddedSource(json, uri, out.place),
  );
  return { gltf, buffers, out, cornerCount: 0 };
}

async function readInstance(glb: Glb, { primitives, matrix }: Instance, isMesh: boolean): Promise<void> {
  const { out } = glb;
  // Primitives of one mesh often share their vertices, and differ only in material.
  const firsts = new Map<number, number>();
  for (const primitive of primitives) {
    const { POSITION, NORMAL } = primitive.attributes;
    if (POSITION === undefined || (isMesh ? primitive.mode < TRIANGLES : primitive.mode !== POINTS)) continue;
    const first = firsts.get(POSITION) ?? out.vertexCount;
    if (!firsts.has(POSITION)) await readVertices(glb, POSITION, isMesh ? undefined : NORMAL, matrix);
    firsts.set(POSITION, first);
    if (isMesh) await readFaces(glb, primitive, first, glb.gltf.accessors[POSITION].count, isMirror(matrix));
  }
}

/** Column `axis` of the cofactor matrix, which carries normals. */
function cofactors(matrix: number[], axis: number): number[] {
  const [a, b] = [4 * ((axis + 1) % 3), 4 * ((axis + 2) % 3)];
  return [0, 1, 2].map(
    (i) =>
      matrix[a + ((i + 1) % 3)] * matrix[b + ((i + 2) % 3)] - matrix[a + ((i + 2) % 3)] * matrix[b + ((i + 1) % 3)],
  );
}

function isMirror(matrix: number[]): boolean {
  return cofactors(matrix, 0).reduce((sum, value, i) => sum + value * matrix[i], 0) < 0;
}

async function readVertices(glb: Glb, position: number, normal: number | undefined, m: number[]): Promise<void> {
  const { out } = glb;
  const points = new AccessorReader(glb, position, "VEC3");
  const normals = normal === undefined ? undefined : new AccessorReader(glb, normal, "VEC3");
  if (normals && normals.count !== points.count) throw out.place.malformed("the counts of points and normals differ");
  out.expect(out.vertexCount + points.count, 0);
  const n = [0, 1, 2].flatMap((axis) => cofactors(m, axis).map((value) => (isMirror(m) ? -value : value)));
  for (let batch = await points.next(); batch.length > 0; batch = await points.next()) {
    const directions = await normals?.next();
    for (let i = 0; i < batch.length; i += 3) {
      const [x, y, z] = [batch[i], batch[i + 1], batch[i + 2]];
      out.place.moveTo("vertex", out.vertexCount);
      out.vertex(
        m[0] * x + m[4] * y + m[8] * z + m[12],
        m[1] * x + m[5] * y + m[9] * z + m[13],
        m[2] * x + m[6] * y + m[10] * z + m[14],
      );
      if (!directions) continue;
      const [u, v, w] = [directions[i], directions[i + 1], directions[i + 2]];
      out.normal(n[0] * u + n[3] * v + n[6] * w, n[1] * u + n[4] * v + n[7] * w, n[2] * u + n[5] * v + n[8] * w);
    }
    await out.flush();
  }
}

async function readFaces(
  glb: Glb,
  { indices, mode }: Primitive,
  first: number,
  count: number,
  mirrored: boolean,
): Promise<void> {
  const { out } = glb;
  let [step, a, b] = [0, 0, 0];
  const add = (index: number): void => {
    out.place.moveTo("face", out.faceCount);
    if (!(index >= 0 && index < count)) throw out.badIndex(index, out.place, count);
    const c = first + index;
    if (mode === STRIP && step >= 2) out.stripTriangle(a, b, c, mirrored ? step + 1 : step);
    else if (mode === FAN ? step >= 2 : step % 3 === 2) out.triangle(a, mirrored ? c : b, mirrored ? b : c);
    if (mode !== FAN || step === 1) a = b;
    b = c;
    step++;
  };
  if (indices === undefined) {
    for (let index = 0; index < count; index++) add(index);
  } else {
    const reader = new AccessorReader(glb, indices, "SCALAR");
    out.expect(0, out.faceCount + Math.floor(reader.count / 3));
    for (let batch = await reader.next(); batch.length > 0; batch = await reader.next()) batch.forEach(add);
  }
  // A strip of repeated corners makes no faces, so the limit on faces would not stop it.
  glb.cornerCount += step;
  if (glb.cornerCount > 6 * LIMITS.triangles) throw out.tooMany("triangles");
}
