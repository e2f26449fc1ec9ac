import { expect, test } from "vitest";
import { keepHiddenClass } from "../src/hidden-classes.ts";

test("the blank instance is made once, runs none of its constructor, and leaves real instances whole", () => {
  const [declared, built] = [[], []];
  class Inner {
    constructor() {
      keepHiddenClass(this);
    }
  }
  class Stage {
    inner = new Inner();
    order = declared.push(this);
    constructor({ size: { rows } }) {
      keepHiddenClass(this);
      built.push(rows);
    }
  }
  const stages = [1, 2].map((rows) => new Stage({ size: { rows } }));
  expect(built).toEqual([1, 2]);
  expect(stages.map(({ inner }) => inner instanceof Inner)).toEqual([true, true]);
  expect(declared.filter((one) => !stages.includes(one))).toEqual([{ inner: undefined, order: 2 }]);
});

test("a constructor that cannot make a blank still makes real instances", () => {
  class Fussy {
    constructor([size]) {
      keepHiddenClass(this);
      this.size = size;
    }
  }
  expect([new Fussy([3]).size, new Fussy([4]).size]).toEqual([3, 4]);
});
