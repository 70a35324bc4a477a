// Brings what is drawn to the chosen resolution: the user's own exceptions first, then large features
// before small ones, in rounds that each end in a picture.

import type { LevelTable } from "./levels";
import type { Client } from "./client";
import { type Assembly, type Leaf, modeOf } from "./model";
import type { MeshCache, Want } from "./cache";

/** Rounds start small, so that the picture changes soon, and double up to the larger number of facets. */
const ROUND_FACETS = [10_000, 160_000];
/** Keeps a request within the server's limit on size. */
const MOST_WANTS = 2000;

export class ProgressiveLoader {
  /** The level that the user has chosen. */
  level: number;
  /** The finest level that has come so far. */
  private reached: number;
  private roundFacets = ROUND_FACETS[0];
  private running: Promise<void> | null = null;

  constructor(
    private readonly assembly: Assembly,
    private readonly levelTable: LevelTable,
    private readonly cache: MeshCache,
    private readonly client: Client,
    private readonly onRound: () => void,
  ) {
    this.level = this.reached = levelTable.coarsest;
  }

  /** The level that is drawn, or on its way. */
  get present(): number {
    return Math.max(this.level, this.reached);
  }

  /** Ends when all is drawn as chosen. Choices made meanwhile are taken up by the next round. */
  run(): Promise<void> {
    return (this.running ??= this.rounds().finally(() => (this.running = null)));
  }

  private async rounds(): Promise<void> {
    for (;;) {
      const wants = this.showWhatIsHeld();
      this.onRound();
      if (wants.length > 0) {
        this.cache.add(await this.client.bytes("meshes", wants.slice(0, MOST_WANTS)));
      } else if (this.reached > this.level) {
        const next = this.levelTable.within(this.reached, this.roundFacets, "parts");
        this.reached = Math.max(this.level, Math.min(next, this.reached - 1));
        this.roundFacets = Math.min(2 * this.roundFacets, ROUND_FACETS[1]);
      } else {
        return;
      }
    }
  }

  /** Returns what is still lacking. */
  private showWhatIsHeld(): Want[] {
    const { leaves, tree } = this.assembly;
    const usual = this.levelTable.at(this.present);
    const [urgent, others, shown] = [new Map<string, Want>(), new Map<string, Want>(), new Set<string>()];
    const lacking: [Leaf, number, boolean][] = [];
    for (const leaf of leaves) {
      const [mode, part] = [modeOf(leaf), tree.parts[leaf.part]];
      const removed = { full: part.finest, coarse: part.coarsest, usual: usual[leaf.part] }[mode];
      if (this.cache.get(leaf.part, removed)) leaf.shown = removed;
      else lacking.push([leaf, removed, mode !== "usual"]);
      shown.add(`${leaf.part} ${leaf.shown}`);
    }
    this.cache.trim((part, removed) => shown.has(`${part} ${removed}`));
    for (const [{ part }, removed, isException] of lacking) {
      const [wants, key] = [isException ? urgent : others, `${part} ${removed}`];
      if (!wants.has(key)) wants.set(key, this.cache.want(part, removed));
    }
    return [...(urgent.size > 0 ? urgent : others).values()];
  }
}
