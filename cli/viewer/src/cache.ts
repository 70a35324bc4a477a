// The resolutions of each part that have come, so that only changes need be asked for.

import { type Pieces, readFrames } from "./frames";

export interface Want {
  part: number;
  removed: number;
  held: number | null;
}

/** Beyond so many resolutions of a part, the oldest goes, unless it is the coarsest or the finest. */
const KEPT_PER_PART = 12;

export class MeshCache {
  private readonly parts: Map<number, Pieces>[];

  constructor(partCount: number) {
    this.parts = Array.from({ length: partCount }, () => new Map());
  }

  get(part: number, removed: number): Pieces | undefined {
    return this.parts[part].get(removed);
  }

  /** A finer resolution is the better start: going coarser mostly drops pieces. */
  want(part: number, removed: number): Want {
    const held = [...this.parts[part].keys()];
    const finer = held.filter((each) => each < removed);
    return {
      part,
      removed,
      held: finer.length ? Math.max(...finer) : held.length ? Math.min(...held) : null,
    };
  }

  add(buffer: ArrayBuffer): void {
    for (const { part, removed, held, gone, come } of readFrames(buffer)) {
      const pieces: Pieces = new Map(held === null ? [] : this.get(part, held));
      for (const key of gone) pieces.delete(key);
      for (const [key, piece] of come) pieces.set(key, piece);
      this.parts[part].set(removed, pieces);
    }
  }

  /** Not while an answer is on its way, since that builds on what is held. */
  trim(isShown: (part: number, removed: number) => boolean): void {
    this.parts.forEach((held, part) => {
      if (held.size <= KEPT_PER_PART) return;
      const keys = [...held.keys()];
      const ends = [Math.min(...keys), Math.max(...keys)];
      const spare = keys.filter((key) => !ends.includes(key) && !isShown(part, key));
      for (const key of spare.slice(0, held.size - KEPT_PER_PART)) held.delete(key);
    });
  }
}
