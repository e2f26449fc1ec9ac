import { expect } from "vitest";
import { readShape } from "../../../src/formats/read-shape.ts";
import { bytesOf } from "./bytes.ts";

export function read(name, content, companion) {
  return readShape(name, bytesOf(content), companion && { name: companion[0], bytes: bytesOf(companion[1]) });
}

export function expectModel(shape, { points, faces }) {
  expect([...shape.positions]).toEqual(points.flat());
  expect([...shape.triangles]).toEqual(faces.flat());
  expect(shape).toMatchObject({ vertexCount: points.length, faceCount: faces.length });
  expect(shape.kind).toBe(faces.length > 0 ? "mesh" : "cloud");
}

export function expectRefusal(reading, code, message) {
  return expect(reading).rejects.toMatchObject({ name: "InputError", code, message: expect.stringMatching(message) });
}
