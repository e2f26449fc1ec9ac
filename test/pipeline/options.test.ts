import { expect, test } from "vitest";
import { optionsSchema, shapeOptionsOf } from "../../src/pipeline/options.ts";

test("a spectrum that no chunk can hold is refused, and each remedy that the message names is accepted", () => {
  const options = { controlVertices: 2200, eigenpairs: 500, basisLevel: 1 };
  const { message } = optionsSchema.safeParse(options).error.issues[0];
  const remedies = [
    { controlVertices: Number(/at most (\d+) control/.exec(message)[1]) },
    { eigenpairs: Number(/at most (\d+) eigenpairs/.exec(message)[1]) },
    { basisLevel: Number(/or basis level (\d)/.exec(message)[1]) },
  ];
  for (const remedy of remedies) expect(optionsSchema.safeParse({ ...options, ...remedy }).success).toBe(true);
});

test("the refined basis is allowed with all other defaults", () => {
  expect(optionsSchema.safeParse({ basisLevel: 1 }).success).toBe(true);
});

test("a tolerance search stays below the size at which the spectrum would not fit", () => {
  const most = (basisLevel) => shapeOptionsOf(optionsSchema.parse({ tolerance: 1, basisLevel })).controlVertices;
  expect(most(1)).toBeLessThan(most(0));
  expect(optionsSchema.safeParse({ controlVertices: most(1), basisLevel: 1 }).success).toBe(true);
});
