// The assembly as the server describes it, expanded into one node for each instance.

import { Matrix4 } from "three";

export type Colour = [number, number, number, number];

interface Instance {
  label: string;
  product: number;
  /** Four columns of three. */
  placement: number[];
  colour: Colour | null;
}

interface Product {
  name: string;
  colour: Colour | null;
  part: number | null;
  instances: Instance[];
}

export interface Counts {
  faces: number;
  facets: number;
}

/** A resolution of a part is the number of features that it has lost. The counts are of the coarsest. */
export interface Part extends Counts {
  coarsest: number;
  finest: number;
  /** How far a shared copy may be from the original, in mm. */
  withheld: number;
}

export interface Tree {
  products: Product[];
  parts: Part[];
}

/** The counts are what its removal saves. */
export interface Feature extends Counts {
  kind: string;
  count: number;
  area: number;
  size: number;
  deviation: number;
}

export interface Levels {
  features: Feature[][];
  /** For each level, the part that loses its next feature. */
  order: number[];
}

export type Mode = "coarse" | "usual" | "full";

export interface Node {
  /** Its place in the list of all nodes, where all that is below it follows, up to `end`. */
  id: number;
  end: number;
  label: string;
  parent: Node | null;
  position: number;
  depth: number;
  children: Node[];
  part: number | null;
  world: Matrix4;
  colour: Colour;
  mode: Mode;
  hidden: boolean;
}

export interface Leaf extends Node {
  part: number;
  /** The resolution that is drawn, once there is one. */
  shown?: number;
}

const PLAIN: Colour = [190, 194, 200, 255];

export class Assembly {
  readonly nodes: Node[] = [];
  readonly leaves: Leaf[];
  readonly root: Node;
  /** For each part, how many instances it has. */
  readonly uses: number[];

  constructor(readonly tree: Tree) {
    const product = tree.products.length - 1;
    const placement = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];
    this.root = this.expand(
      { label: tree.products[product].name, product, placement, colour: null },
      null,
      null,
    );
    this.leaves = this.leavesOf(this.root);
    this.uses = tree.parts.map(() => 0);
    for (const leaf of this.leaves) this.uses[leaf.part]++;
  }

  /** The outermost instance's colour wins over a part's, and a part's over its assembly's. */
  private expand(instance: Instance, parent: Node | null, painted: Colour | null): Node {
    const product = this.tree.products[instance.product];
    const p = instance.placement;
    const world = new Matrix4().set(
      p[0],
      p[3],
      p[6],
      p[9],
      p[1],
      p[4],
      p[7],
      p[10],
      p[2],
      p[5],
      p[8],
      p[11],
      0,
      0,
      0,
      1,
    );
    const paint = painted ?? instance.colour;
    const node: Node = {
      id: this.nodes.length,
      end: 0,
      label: instance.label || "(no name)",
      parent,
      position: parent?.children.length ?? 0,
      depth: parent ? parent.depth + 1 : 0,
      children: [],
      part: product.part,
      world: parent ? world.premultiply(parent.world) : world,
      colour: paint ?? product.colour ?? parent?.colour ?? PLAIN,
      mode: "usual",
      hidden: false,
    };
    this.nodes.push(node);
    for (const child of product.instances) node.children.push(this.expand(child, node, paint));
    node.end = this.nodes.length;
    return node;
  }

  below(node: Node): Node[] {
    return this.nodes.slice(node.id, node.end);
  }

  leavesOf(node: Node): Leaf[] {
    return this.below(node).filter(isLeaf);
  }

  setHidden(node: Node, hidden: boolean): void {
    for (const each of this.below(node)) each.hidden = hidden;
    for (const above of lineage(node).slice(0, -1).reverse()) {
      above.hidden = above.children.every((child) => child.hidden);
    }
  }

  /** What is below follows, whatever it was set to before. */
  setMode(node: Node, mode: Mode): void {
    for (const each of this.below(node)) each.mode = "usual";
    node.mode = mode;
  }
}

export function isLeaf(node: Node): node is Leaf {
  return node.part !== null;
}

export function contains(node: Node, other: Node): boolean {
  return node.id <= other.id && other.id < node.end;
}

/** From the root down to the node. */
export function lineage(node: Node): Node[] {
  return node.parent ? [...lineage(node.parent), node] : [node];
}

export function modeOf(node: Node): Mode {
  return node.mode === "usual" && node.parent ? modeOf(node.parent) : node.mode;
}
