export { decodeFrame, frameColumns, frameRows } from "./decode.ts";
export { encodeFrame } from "./encode.ts";
export {
  concatDecoded,
  concatFrames,
  decodeFrames,
  frameJsonRows,
  frameValue,
  mergeFrames,
  sliceFrame,
} from "./frames.ts";
