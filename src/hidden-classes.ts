/**
 * V8 drops a class's hidden class once no instance is left, and with it all code that was optimised for it. A stage's
 * objects all die between two shapes, so each shape would start on unoptimised code and compile it again.
 */

const blanks = new Map<unknown, object | null>();
const beingMade = new Set<unknown>();
/** Stands for any argument that a constructor takes apart, or computes a default from. */
const ANY: object = new Proxy({}, { get: (_, key) => (key === Symbol.toPrimitive ? (): number => 0 : ANY) });

/**
 * Keeps one blank instance of a class for good: its fields are declared, but its constructor stops here. Call it first
 * in the constructor of a class whose methods are hot, or straight after `super`. A field that will hold fractions must
 * not be declared with a whole number, since that changes the hidden class later.
 *
 * @param emptyArguments what the constructor needs to come this far, if anything
 */
export function keepHiddenClass(instance: object, emptyArguments?: unknown[]): void {
  const type = instance.constructor;
  if (beingMade.has(type)) {
    for (const [key, value] of Object.entries(instance)) {
      if (typeof value === "object") Reflect.set(instance, key, undefined);
    }
    blanks.set(type, instance);
    throw new Error("the blank instance is made");
  }
  if (blanks.has(type)) return;
  blanks.set(type, null);
  beingMade.add(type);
  try {
    Reflect.construct(type, emptyArguments ?? Array(type.length).fill(ANY));
  } catch {
    // A constructor that fails before it comes back here only costs speed.
  }
  beingMade.delete(type);
}
