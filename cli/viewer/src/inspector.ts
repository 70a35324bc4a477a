// The panel for the selection: its detail, and for a part its features by area.

import type { LevelTable } from "./levels";
import { type Assembly, type Feature, type Leaf, type Mode, type Node, isLeaf, lineage } from "./model";
import { byId, count, element, measure, setPressed, swatch } from "./page";

export const MODES: Mode[] = ["coarse", "usual", "full"];

/** The same hues as `brepress features` writes. */
const HUES: Record<string, string> = {
  fillet: "#e69f00",
  chamfer: "#d55e00",
  hole: "#0072b2",
  concave: "#009e73",
  boss: "#cc79a7",
  rib: "#f0e442",
};
const SIZE_PREFIXES: Record<string, string> = { fillet: "R " };

export class Inspector {
  private listed: Node | null = null;
  private marked: number | null = null;
  /** By the index of the feature. */
  private buttons = new Map<number, HTMLElement>();

  constructor(
    private readonly assembly: Assembly,
    private readonly levelTable: LevelTable,
    private readonly onMark: (leaf: Leaf, feature: number | null) => void,
  ) {}

  show(node: Node | null): void {
    byId("hint").hidden = node !== null;
    byId("selection").hidden = node === null;
    if (node !== this.listed) this.list(node);
    if (!node) return;
    for (const mode of MODES) setPressed(byId(`mode-${mode}`), node.mode === mode);
    byId("hide").textContent = node.hidden ? "Show" : "Hide";
    if (isLeaf(node)) {
      for (const [index, button] of this.buttons) {
        button.classList.toggle("removed", index < (node.shown ?? Infinity));
        setPressed(button, index === this.marked);
      }
    } else {
      const leaves = this.assembly.leavesOf(node);
      byId("features-title").textContent =
        `Parts ${count(leaves.length)} · faces ${count(this.levelTable.extentOf(leaves).faces)}`;
    }
  }

  private list(node: Node | null): void {
    [this.listed, this.marked, this.buttons] = [node, null, new Map()];
    byId("features").replaceChildren();
    if (!node) return;
    byId("selected-name").textContent = node.label;
    byId("selected-path").textContent = lineage(node)
      .slice(0, -1)
      .map((each) => each.label)
      .join(" / ");
    if (!isLeaf(node)) return;
    const features = [...this.levelTable.levels.features[node.part].entries()].sort(
      ([, a], [, b]) => b.area - a.area,
    );
    byId("features-title").textContent = features.length > 0 ? "Features by area" : "No features to remove";
    for (const [index, feature] of features) {
      const button = this.row(feature);
      if (index < this.assembly.tree.parts[node.part].finest) {
        Object.assign(button, { disabled: true, title: "This file lacks its faces" });
      }
      button.onclick = () => {
        this.marked = this.marked === index ? null : index;
        this.onMark(node, this.marked);
        this.show(node);
      };
      this.buttons.set(index, button);
      byId("features").append(element("li", "", button));
    }
  }

  private row({ kind, count: members, size, area }: Feature): HTMLElement {
    const name = `${kind.charAt(0).toUpperCase()}${kind.slice(1)}${members > 1 ? ` ×${members}` : ""}`;
    return element(
      "button",
      "",
      swatch(HUES[kind] ?? "#a0a0a0"),
      element("span", "kind", name),
      element("span", "size", `${SIZE_PREFIXES[kind] ?? ""}${measure(size)} mm`),
      element("span", "area", `${measure(area)} mm²`),
    );
  }
}
