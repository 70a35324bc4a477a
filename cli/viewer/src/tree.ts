// The assembly tree with its search. Only the rows in sight exist, so its size does not matter.

import { type Assembly, type Node, isLeaf, lineage } from "./model";
import { byId, element, swatch } from "./page";

/** As in the style sheet. */
const ROW_HEIGHT = 28;
const INDENT = 14;

export interface TreeActions {
  select(node: Node): void;
  fit(node: Node): void;
  toggleHidden(node: Node): void;
}

export class TreeView {
  private readonly frame = byId("tree");
  private readonly search = byId<HTMLInputElement>("search");
  private open: Set<Node>;
  /** During a search: the matches, what leads to them and what is below them. */
  private found: Set<Node> | null = null;
  private rows: Node[] = [];
  private selected: Node | null = null;

  constructor(
    private readonly assembly: Assembly,
    private readonly actions: TreeActions,
  ) {
    this.open = new Set([assembly.root]);
    this.search.oninput = () => this.find(this.search.value.trim().toLowerCase());
    this.frame.onscroll = () => this.draw();
    this.frame.onkeydown = (event) => this.onKey(event);
    this.frame.onclick = (event) => this.onClick(event);
    new ResizeObserver(() => this.draw()).observe(this.frame);
    this.list();
  }

  /** Opens the way to the node, and scrolls to it. */
  reveal(node: Node | null): void {
    this.selected = node;
    for (const above of node?.parent ? lineage(node.parent) : []) this.open.add(above);
    this.list();
    const top = node ? this.rows.indexOf(node) * ROW_HEIGHT : -1;
    const { scrollTop, clientHeight } = this.frame;
    if (top >= 0) this.frame.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
  }

  private find(text: string): void {
    const matches = this.assembly.nodes.filter((node) => text && node.label.toLowerCase().includes(text));
    this.open = new Set([
      this.assembly.root,
      ...matches.flatMap((node) => (node.parent ? lineage(node.parent) : [])),
    ]);
    this.found = text
      ? new Set(matches.flatMap((node) => [...lineage(node), ...this.assembly.below(node)]))
      : null;
    this.frame.scrollTop = 0;
    this.reveal(this.selected);
  }

  private list(): void {
    const { nodes } = this.assembly;
    this.rows = [];
    for (let id = 0; id < nodes.length;) {
      const node = nodes[id];
      const isListed = this.found?.has(node) ?? true;
      if (isListed) this.rows.push(node);
      id = isListed && this.open.has(node) ? id + 1 : node.end;
    }
    this.draw();
  }

  draw(): void {
    const rows = byId("rows");
    rows.style.height = `${this.rows.length * ROW_HEIGHT}px`;
    rows.classList.toggle("empty", this.rows.length === 0);
    const first = Math.floor(this.frame.scrollTop / ROW_HEIGHT);
    const inSight = this.rows.slice(first, first + Math.ceil(this.frame.clientHeight / ROW_HEIGHT) + 1);
    const made = inSight.map((node, index) => this.row(node, first + index));
    // Rows that are the same stay, since a click is lost if its row is replaced under the pointer.
    made.forEach((row, index) => {
      const old = rows.children[index];
      if (!old) rows.append(row);
      else if (!old.isEqualNode(row)) old.replaceWith(row);
    });
    while (rows.children.length > made.length) rows.lastElementChild?.remove();
  }

  private row(node: Node, index: number): HTMLElement {
    const button = (className: string, title: string): HTMLElement =>
      Object.assign(element("button", className), { title, tabIndex: -1 });
    const row = element(
      "div",
      node.hidden ? "row unseen" : "row",
      isLeaf(node) ? swatch(`rgb(${node.colour.slice(0, 3).join()})`) : button("twist", "Open or close"),
      Object.assign(element("span", "name", node.label), { title: node.label }),
      ...(node.mode === "usual" ? [] : [element("span", `badge ${node.mode}`, node.mode)]),
      button("eye", node.hidden ? "Show" : "Hide"),
    );
    Object.assign(row, { role: "treeitem", ariaLevel: node.depth + 1, ariaSelected: node === this.selected });
    if (!isLeaf(node)) row.ariaExpanded = String(this.open.has(node));
    Object.assign(row.style, {
      top: `${index * ROW_HEIGHT}px`,
      paddingLeft: `${10 + node.depth * INDENT}px`,
    });
    row.dataset.node = String(node.id);
    return row;
  }

  private setOpen(node: Node, open: boolean): void {
    this.open[open ? "add" : "delete"](node);
    this.list();
  }

  private onClick(event: MouseEvent): void {
    const target = event.target as HTMLElement;
    const node = this.assembly.nodes[Number(target.closest<HTMLElement>(".row")?.dataset.node)];
    if (!node) return;
    this.frame.focus();
    if (target.matches(".twist")) this.setOpen(node, !this.open.has(node));
    else if (target.matches(".eye")) this.actions.toggleHidden(node);
    else if (event.detail > 1) this.actions.fit(node);
    else this.actions.select(node);
  }

  private onKey(event: KeyboardEvent): void {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const open = { ArrowLeft: false, ArrowRight: true }[event.key];
    if (step === undefined && open === undefined) return;
    event.preventDefault();
    const next = step && this.rows[this.selected ? this.rows.indexOf(this.selected) + step : 0];
    if (next) this.actions.select(next);
    if (open !== undefined && this.selected) this.setOpen(this.selected, open);
  }
}
