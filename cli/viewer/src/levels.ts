// What each level means: the resolution of every part, and its counts.

import type { Assembly, Counts, Feature, Leaf, Levels } from "./model";

export interface Extent extends Counts {
  deviation: number;
}

export class LevelTable {
  /** From level 1 up, each level's part and the feature that it loses. */
  private readonly steps: { part: number; feature: Feature }[];
  /** For each part and each resolution of it. */
  private readonly extents: Extent[][];
  readonly coarsest: number;
  /** The finest level that differs from the next, in a file that lacks some detail. */
  readonly finest: number;

  constructor(
    private readonly assembly: Assembly,
    readonly levels: Levels,
  ) {
    const { parts } = assembly.tree;
    const passed = parts.map(() => 0);
    const held = levels.order.map((part) => passed[part]++ >= parts[part].finest);
    passed.fill(0);
    this.steps = levels.order.map((part) => ({ part, feature: levels.features[part][passed[part]++] }));
    this.coarsest = levels.order.length;
    this.finest = held.includes(true) ? held.indexOf(true) : this.coarsest;
    this.extents = parts.map((part, index) => {
      const features = levels.features[index] ?? [];
      const whole = (key: keyof Counts): number => features.reduce((sum, each) => sum + each[key], part[key]);
      let extent = { faces: whole("faces"), facets: whole("facets"), deviation: part.withheld };
      const less = (feature: Feature): Extent =>
        (extent = {
          faces: extent.faces - feature.faces,
          facets: extent.facets - feature.facets,
          deviation: Math.max(extent.deviation, feature.deviation),
        });
      return [extent, ...features.map(less)];
    });
  }

  /** The resolution of each part. */
  at(level: number): number[] {
    const { parts } = this.assembly.tree;
    const removed = parts.map(() => 0);
    for (const { part } of this.steps.slice(0, level)) removed[part]++;
    return removed.map((count, part) => Math.max(count, parts[part].finest));
  }

  /** The finest level below `from` that adds at most so many facets, over instances or over distinct parts. */
  within(from: number, facets: number, over: "instances" | "parts"): number {
    let [level, left] = [from, facets];
    for (; level > this.finest; level--) {
      const { part, feature } = this.steps[level - 1];
      left -= feature.facets * (over === "instances" ? this.assembly.uses[part] : 1);
      if (left < 0) break;
    }
    return level;
  }

  extentOf(leaves: Leaf[]): Extent {
    const total = { faces: 0, facets: 0, deviation: 0 };
    for (const { part, shown } of leaves) {
      if (shown === undefined) continue;
      const extent = this.extents[part][shown];
      total.faces += extent.faces;
      total.facets += extent.facets;
      total.deviation = Math.max(total.deviation, extent.deviation);
    }
    return total;
  }
}
