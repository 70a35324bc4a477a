// Joins the controls to the model, once the first picture stands.

import { readFrames } from "./frames";
import { Inspector, MODES } from "./inspector";
import type { LevelTable } from "./levels";
import type { Client } from "./client";
import { type Assembly, type Leaf, type Node, lineage } from "./model";
import { byId, bytes, count, measure, save, setPressed, setState, showProblem } from "./page";
import { ProgressiveLoader } from "./loader";
import type { Stage } from "./stage";
import type { MeshCache } from "./cache";
import { TreeView } from "./tree";

/** Unless the address names a level, sharpening stops once it has added this many facets. */
const OPENING_FACETS = 1_500_000;
/** A pointer that moves further has dragged, not clicked. */
const CLICK_PIXELS = 4;

export class Viewer {
  private readonly loader: ProgressiveLoader;
  private readonly tree: TreeView;
  private readonly inspector: Inspector;
  private selected: Node | null = null;
  /** Counts requests for marks, so that a late answer is dropped. */
  private marks = 0;

  constructor(
    private readonly assembly: Assembly,
    private readonly levelTable: LevelTable,
    private readonly cache: MeshCache,
    private readonly stage: Stage,
    private readonly client: Client,
  ) {
    this.loader = new ProgressiveLoader(assembly, levelTable, cache, client, () => this.refresh());
    this.inspector = new Inspector(assembly, levelTable, (leaf, feature) => void this.mark(leaf, feature));
    this.tree = new TreeView(assembly, {
      select: (node) => this.select(node),
      fit: (node) => this.fit(node),
      toggleHidden: (node) => this.toggleHidden(node),
    });
    this.wireSlider();
    this.wireButtons();
    this.wirePointer();
    this.sharpen();
  }

  private openingLevel(): number {
    const { coarsest, finest } = this.levelTable;
    const named = new URLSearchParams(location.search).get("level") ?? "";
    if (named === "max") return coarsest;
    if (/^\d+$/.test(named)) return Math.min(Math.max(Number(named), finest), coarsest);
    return this.levelTable.within(coarsest, OPENING_FACETS, "instances");
  }

  private wireSlider(): void {
    const [slider, { coarsest, finest }] = [byId<HTMLInputElement>("slider"), this.levelTable];
    this.loader.level = this.openingLevel();
    Object.assign(slider, {
      max: coarsest - finest,
      value: coarsest - this.loader.level,
      disabled: coarsest === finest,
    });
    slider.oninput = () => {
      this.loader.level = coarsest - slider.valueAsNumber;
      this.sharpen();
    };
  }

  private wireButtons(): void {
    const onSelection = (action: (node: Node) => void) => (): void =>
      void (this.selected && action(this.selected));
    const fit = (): void => this.fit(this.selected ?? this.assembly.root);
    const [isolate, hide] = [
      onSelection((node) => this.isolate(node)),
      onSelection((node) => this.toggleHidden(node)),
    ];
    for (const mode of MODES) {
      byId(`mode-${mode}`).onclick = onSelection((node) => {
        this.assembly.setMode(node, mode);
        this.sharpen();
      });
    }
    byId("fit").onclick = fit;
    byId("isolate").onclick = isolate;
    byId("hide").onclick = hide;
    byId("show-all").onclick = () => this.isolate(this.assembly.root);
    byId("edges").onclick = () => {
      const shown = byId("edges").ariaPressed !== "true";
      setPressed(byId("edges"), shown);
      this.stage.showEdges(shown);
    };
    byId("up").onclick = () => {
      const up = byId("up").textContent === "Z up" ? "y" : "z";
      byId("up").textContent = `${up.toUpperCase()} up`;
      this.stage.standOn(up);
      this.fit(this.assembly.root);
    };
    Object.assign(byId("download"), { disabled: false, onclick: () => this.download() });
    const keys: Record<string, () => void> = { f: fit, i: isolate, h: hide, Escape: () => this.select(null) };
    document.onkeydown = (event) => {
      if (event.target !== byId("search") && !event.ctrlKey && !event.metaKey && !event.altKey)
        keys[event.key]?.();
    };
  }

  private wirePointer(): void {
    let down = [0, 0];
    byId("canvas").onpointerdown = (event) => (down = [event.clientX, event.clientY]);
    byId("canvas").onclick = (event) => {
      if (Math.hypot(event.clientX - down[0], event.clientY - down[1]) > CLICK_PIXELS) return;
      if (event.detail > 1) this.fit(this.selected ?? this.assembly.root);
      else this.select(this.assembly.nodes[this.stage.pick(event.offsetX, event.offsetY)] ?? null);
    };
  }

  private sharpen(): void {
    setState("sharpening");
    this.refresh();
    this.loader.run().then(
      () => setState("ready"),
      (problem: unknown) => {
        setState("stopped");
        showProblem(problem, () => this.sharpen());
      },
    );
  }

  private select(node: Node | null): void {
    if (node === this.selected) return;
    this.selected = node;
    this.marks++;
    this.stage.mark(null);
    this.tree.reveal(node);
    this.refresh();
  }

  private fit(node: Node): void {
    this.stage.isTouched = true;
    this.stage.fit(node);
  }

  private toggleHidden(node: Node): void {
    this.stage.isTouched = true;
    this.assembly.setHidden(node, !node.hidden);
    this.refresh();
  }

  private isolate(node: Node): void {
    this.assembly.setHidden(this.assembly.root, true);
    this.assembly.setHidden(node, false);
    this.refresh();
    this.fit(node);
  }

  private async mark(leaf: Leaf, feature: number | null): Promise<void> {
    const request = ++this.marks;
    try {
      const frames =
        feature === null ? [] : readFrames(await this.client.bytes("feature", [leaf.part, feature]));
      if (request === this.marks)
        this.stage.mark(frames.length > 0 ? { leaf, pieces: frames[0].come } : null);
    } catch (problem) {
      showProblem(problem, () => void this.mark(leaf, feature));
    }
  }

  private async download(): Promise<void> {
    const button = byId<HTMLButtonElement>("download");
    const label = button.textContent;
    const path = (node: Node): number[] =>
      lineage(node)
        .slice(1)
        .map((each) => each.position);
    const exceptions = this.assembly.nodes
      .filter((node) => node.mode !== "usual")
      .map((node) => [path(node), node.mode === "full"]);
    Object.assign(button, { disabled: true, textContent: "Writing STEP…" });
    try {
      const response = await this.client.ask("step", { level: this.loader.level, exceptions });
      save(await response.blob(), `${this.assembly.root.label}.step`);
    } catch (problem) {
      showProblem(problem, () => void this.download());
    }
    Object.assign(button, { disabled: false, textContent: label });
  }

  private refresh(): void {
    const { assembly, stage } = this;
    const wasWhole = stage.instanceCount === assembly.leaves.length;
    stage.show(assembly, this.cache, this.selected);
    // The coarsest level of a huge model comes in several answers.
    if (!wasWhole && !stage.isTouched) stage.fit(assembly.root);
    this.tree.draw();
    this.inspector.show(this.selected);
    const seen = assembly.leaves.filter((leaf) => !leaf.hidden);
    const { faces, facets, deviation } = this.levelTable.extentOf(seen);
    byId("show-all").hidden = seen.length === assembly.leaves.length;
    const figures = {
      level: count(this.loader.present),
      faces: count(faces),
      facets: count(facets),
      bytes: bytes(this.client.received),
      deviation: deviation > 0 ? `${measure(deviation)} mm` : "exact",
    };
    for (const [id, text] of Object.entries(figures)) byId(id).textContent = text;
  }
}
