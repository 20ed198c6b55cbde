import { pointOf } from "../../geometry/point.ts";

/**
 * Replaces each point in a message with a plain one, in place. Points arrive as arrays of boxed numbers. Once V8 has seen
 * one of those it compiles the planner again, and boxes the planner's own points to match.
 */
export function unboxPoints<Value>(value: Value): Value {
  if (Array.isArray(value) && value.length === 3 && value.every((item) => typeof item === "number")) {
    return pointOf((axis) => value[axis]) as Value;
  }
  if (Array.isArray(value) || (value as object | null)?.constructor === Object) {
    for (const key in value) value[key] = unboxPoints(value[key]);
  }
  return value;
}
