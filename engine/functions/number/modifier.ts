import { numericShape } from "../../types/type.ts";
import type { Kernel } from "../scalar.ts";
import { within } from "./lanes.ts";
import { rescale } from "./vectors.ts";

/** Rounds to the numeric(p,s) that is the call's result type. */
export const numericModifierKernel: Kernel = ({ args, rows, arena, context }) => {
  const shape = numericShape(context.resultType);
  if (shape === undefined) return args[0];
  const rounded = rescale(args[0], shape.scale, "nearest", rows, arena);
  const greatest = Number(`1e${shape.precision - Math.min(shape.scale, 0)}`) - 1;
  return rounded && within(rounded, -greatest, greatest, rows, arena);
};
