// One resolution of one part, drawn for all its instances in two calls.

import {
  Box3,
  BufferAttribute,
  Group,
  InstancedBufferGeometry,
  InstancedInterleavedBuffer,
  InterleavedBufferAttribute,
  LineSegments,
  type Material,
  Mesh,
  Sphere,
} from "three";
import type { Piece, Pieces } from "./frames";
import { EDGES } from "./materials";
import type { Leaf } from "./model";

/** Three rows of the placement, the colour with whether it is selected, the node, and the part's size. */
const PER_INSTANCE = { rowX: 4, rowY: 4, rowZ: 4, paint: 4, node: 1, size: 1 };
const STRIDE = 18;
/** In mm. It keeps the edges of a part from fading. */
const VAST = 1e9;

/** Edges are on a layer of their own, which picking leaves out and the user can turn off. */
export const EDGE_LAYER = 1;

export class Batch extends Group {
  /** In the part's own frame. */
  readonly bounds = new Box3();
  private readonly size: number;
  private readonly instances: InstancedInterleavedBuffer;
  private readonly geometries: InstancedBufferGeometry[];

  constructor(pieces: Pieces, capacity: number, materials: Material[]) {
    super();
    this.instances = new InstancedInterleavedBuffer(new Float32Array(capacity * STRIDE), STRIDE);
    const all = [...pieces.values()];
    const [faces, edges] = [false, true].map((isEdge) =>
      this.join(all.filter((piece) => piece.isEdge === isEdge)),
    );
    const lines = new LineSegments(edges, EDGES);
    // A part of wires alone would vanish with the edges.
    if (faces.index?.count) lines.layers.set(EDGE_LAYER);
    this.size = faces.index?.count ? this.bounds.min.distanceTo(this.bounds.max) : VAST;
    this.add(lines, ...materials.map((material) => new Mesh(faces, material)));
    for (const child of this.children) child.frustumCulled = false;
    this.geometries = [faces, edges];
  }

  private join(pieces: Piece[]): InstancedBufferGeometry {
    const sum = (size: (piece: Piece) => number): number =>
      pieces.reduce((total, piece) => total + size(piece), 0);
    const pointCount = sum((piece) => piece.points.length / 3);
    const indices = new Uint32Array(
      sum((piece) => (piece.isEdge ? (2 * piece.points.length) / 3 - 2 : piece.indices.length)),
    );
    const [points, normals, colours] = [
      new Float32Array(3 * pointCount),
      new Uint32Array(pointCount),
      new Uint32Array(pointCount),
    ];
    let [first, at] = [0, 0];
    for (const piece of pieces) {
      const end = first + piece.points.length / 3;
      points.set(piece.points, 3 * first);
      normals.set(piece.normals, first);
      colours.fill(piece.colour, first, end);
      for (const index of piece.indices) indices[at++] = first + index;
      for (let point = first + 1; piece.isEdge && point < end; point++) {
        indices[at++] = point - 1;
        indices[at++] = point;
      }
      first = end;
    }
    this.bounds.union(new Box3().setFromArray(points));

    const geometry = new InstancedBufferGeometry().setIndex(new BufferAttribute(indices, 1));
    geometry.setAttribute("position", new BufferAttribute(points, 3));
    geometry.setAttribute("normal", new BufferAttribute(new Int8Array(normals.buffer), 4, true));
    geometry.setAttribute("own", new BufferAttribute(new Uint8Array(colours.buffer), 4, true));
    let offset = 0;
    for (const [name, size] of Object.entries(PER_INSTANCE)) {
      geometry.setAttribute(name, new InterleavedBufferAttribute(this.instances, size, offset));
      offset += size;
    }
    // Nothing is culled or sorted by it, so it need not be worked out.
    geometry.boundingSphere = new Sphere();
    return geometry;
  }

  place(leaves: Leaf[], isSelected: (leaf: Leaf) => boolean): void {
    leaves.forEach((leaf, index) => {
      const [m, [r, g, b]] = [leaf.world.elements, leaf.colour];
      const rows = [m[0], m[4], m[8], m[12], m[1], m[5], m[9], m[13], m[2], m[6], m[10], m[14]];
      this.instances.set(
        [...rows, r / 255, g / 255, b / 255, Number(isSelected(leaf)), leaf.id, this.size],
        index * STRIDE,
      );
    });
    this.instances.needsUpdate = true;
    for (const geometry of this.geometries) geometry.instanceCount = leaves.length;
  }

  free(): void {
    this.removeFromParent();
    for (const geometry of this.geometries) geometry.dispose();
  }
}
