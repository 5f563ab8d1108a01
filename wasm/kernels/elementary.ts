/** See src/kernels/elementary.zig. */
export interface ElementaryKernels {
  mathExp(x: number): number;
  mathLog(x: number): number;
  mathPower(base: number, exponent: number): number;
  mathSin(x: number): number;
  mathCos(x: number): number;
  mathTan(x: number): number;
  mathAtan2(y: number, x: number): number;
  mathAsin(x: number): number;
  mathAcos(x: number): number;
  mathErf(x: number): number;
  mathErfc(x: number): number;
  mathLogGamma(x: number): number;
  mathGamma(x: number): number;
}
