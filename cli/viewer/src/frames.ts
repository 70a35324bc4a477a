// Reads the frames that `engine/src/display/frames.rs` describes.

/** A face's triangles, or an edge's points. */
export interface Piece {
  isEdge: boolean;
  /** RGBA, or 0 for the instance's colour. */
  colour: number;
  points: Float32Array;
  /** Four signed bytes each. */
  normals: Uint32Array;
  indices: Uint32Array;
}

/** A part at one resolution. Resolutions share the pieces that they have in common. */
export type Pieces = Map<number, Piece>;

export interface Frame {
  part: number;
  removed: number;
  held: number | null;
  gone: Uint32Array;
  come: Pieces;
}

const NONE = 2 ** 32 - 1;

export function readFrames(buffer: ArrayBuffer): Frame[] {
  const words = new Uint32Array(buffer);
  let at = 0;
  const take = (count: number): Uint32Array => words.subarray(at, (at += count));
  const frames: Frame[] = [];
  while (at < words.length) {
    const [part, removed, held, goneCount] = take(4);
    const gone = take(goneCount);
    const come: Pieces = new Map();
    for (let left = words[at++]; left > 0; left--) {
      const [key, colour, pointCount, indexCount] = take(4);
      const isEdge = key % 2 === 1;
      const points = new Float32Array(buffer, take(3 * pointCount).byteOffset, 3 * pointCount);
      come.set(key, {
        isEdge,
        colour,
        points,
        normals: take(isEdge ? 0 : pointCount),
        indices: take(indexCount),
      });
    }
    frames.push({ part, removed, held: held === NONE ? null : held, gone, come });
  }
  return frames;
}
