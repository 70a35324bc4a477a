// The picture: the camera, the batches that are drawn, and picking. It is drawn only when it changes.

import {
  Box3,
  MathUtils,
  PerspectiveCamera,
  Scene,
  Sphere,
  Vector3,
  WebGLRenderTarget,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { Batch, EDGE_LAYER } from "./batch";
import type { Pieces } from "./frames";
import { FACES, IDS, MARKED, MARKED_UNSEEN } from "./materials";
import { type Assembly, type Leaf, type Node, contains } from "./model";
import type { MeshCache } from "./cache";

/** CAD systems differ in which is up. */
type Axis = "y" | "z";

const FIELD_OF_VIEW = 28;
/** The share of the picture that a fitted model fills, across and up. The slider lies over its foot. */
const FILLS = [0.92, 0.8];
const RAISED_PIXELS = 36;

export class Stage {
  /** Whether the user has moved the camera. */
  isTouched = false;
  private hasShownModel = false;
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  private controls: OrbitControls;
  private readonly batches = new Map<Pieces, Batch>();
  private readonly drawn = new Map<Leaf, Batch>();
  private readonly extent = new Sphere();
  private marked: Batch | null = null;
  private isPending = false;

  constructor(private readonly canvas: HTMLCanvasElement) {
    try {
      this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    } catch {
      throw new Error("this browser has no WebGL 2, which the viewer needs");
    }
    this.renderer.sortObjects = false;
    this.camera.layers.enable(EDGE_LAYER);
    this.controls = this.orbitAbout("z");
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
  }

  /** The controls take their axis from the camera when they are made. */
  private orbitAbout(up: Axis): OrbitControls {
    this.camera.up.set(0, Number(up === "y"), Number(up === "z"));
    this.camera.position.fromArray(up === "z" ? [1, -1.25, 0.85] : [1, 0.85, 1.25]);
    const controls = new OrbitControls(this.camera, this.canvas);
    controls.zoomToCursor = true;
    controls.addEventListener("start", () => (this.isTouched = true));
    controls.addEventListener("change", () => this.redraw());
    return controls;
  }

  standOn(up: Axis): void {
    this.controls.dispose();
    this.controls = this.orbitAbout(up);
  }

  get instanceCount(): number {
    return this.drawn.size;
  }

  show(assembly: Assembly, cache: MeshCache, selected: Node | null): void {
    const groups = new Map<Pieces, Leaf[]>();
    for (const leaf of assembly.leaves) {
      const pieces = leaf.shown === undefined ? undefined : cache.get(leaf.part, leaf.shown);
      if (pieces && !leaf.hidden) (groups.get(pieces) ?? groups.set(pieces, []).get(pieces))?.push(leaf);
    }
    for (const [pieces, batch] of this.batches) {
      if (!groups.has(pieces) && this.batches.delete(pieces)) batch.free();
    }
    this.drawn.clear();
    for (const [pieces, leaves] of groups) {
      const batch = this.batches.get(pieces) ?? new Batch(pieces, assembly.uses[leaves[0].part], [FACES]);
      if (!batch.parent) this.scene.add(batch);
      this.batches.set(pieces, batch);
      batch.place(
        leaves,
        (leaf) => selected !== null && selected !== assembly.root && contains(selected, leaf),
      );
      for (const leaf of leaves) this.drawn.set(leaf, batch);
    }
    this.boxes(assembly.root)
      .reduce((all, box) => all.union(box), new Box3())
      .getBoundingSphere(this.extent);
    this.redraw();
  }

  /** Marks some faces on an instance, even where they are covered or removed. */
  mark(faces: { leaf: Leaf; pieces: Pieces } | null): void {
    this.marked?.free();
    this.marked = faces && new Batch(faces.pieces, 1, [MARKED, MARKED_UNSEEN]);
    if (this.marked && faces) {
      this.marked.place([faces.leaf], () => false);
      this.scene.add(this.marked);
    }
    this.redraw();
  }

  showEdges(shown: boolean): void {
    this.camera.layers[shown ? "enable" : "disable"](EDGE_LAYER);
    this.redraw();
  }

  private boxes(node: Node): Box3[] {
    const within = [...this.drawn].filter(([leaf, batch]) => contains(node, leaf) && !batch.bounds.isEmpty());
    return within.map(([leaf, batch]) => batch.bounds.clone().applyMatrix4(leaf.world));
  }

  /** Keeps the direction of view, and backs off until every corner is in the picture. */
  fit(node: Node): void {
    const boxes = this.boxes(node);
    if (boxes.length === 0) return;
    const centre = boxes.reduce((all, box) => all.union(box), new Box3()).getCenter(new Vector3());
    const tangent = Math.tan(MathUtils.degToRad(FIELD_OF_VIEW / 2));
    const slopes = [
      (FILLS[0] * tangent * this.canvas.clientWidth) / this.canvas.clientHeight,
      FILLS[1] * tangent,
    ];
    const [toView, corner] = [this.camera.quaternion.clone().invert(), new Vector3()];
    let distance = Number.EPSILON;
    for (const { min, max } of boxes) {
      for (let bits = 0; bits < 8; bits++) {
        corner.set((bits & 1 ? max : min).x, (bits & 2 ? max : min).y, (bits & 4 ? max : min).z);
        const { x, y, z } = corner.sub(centre).applyQuaternion(toView);
        distance = Math.max(distance, z + Math.abs(x) / slopes[0], z + Math.abs(y) / slopes[1]);
      }
    }
    this.camera.position.set(0, 0, distance).applyQuaternion(this.camera.quaternion).add(centre);
    this.controls.target.copy(centre);
    this.controls.update();
  }

  /** The id of the node at a place on the canvas, or -1. */
  pick(x: number, y: number): number {
    const [target, pixel] = [new WebGLRenderTarget(1, 1), new Uint8Array(4)];
    const camera = this.camera.clone();
    camera.layers.set(0);
    camera.setViewOffset(this.canvas.clientWidth, this.canvas.clientHeight, x, y + RAISED_PIXELS, 1, 1);
    this.scene.overrideMaterial = IDS;
    this.renderer.setRenderTarget(target);
    this.renderer.render(this.scene, camera);
    this.renderer.readRenderTargetPixels(target, 0, 0, 1, 1, pixel);
    this.renderer.setRenderTarget(null);
    this.scene.overrideMaterial = null;
    target.dispose();
    return pixel[0] + 256 * pixel[1] + 65536 * pixel[2] - 1;
  }

  private redraw(): void {
    if (this.isPending) return;
    this.isPending = true;
    requestAnimationFrame(() => {
      this.isPending = false;
      this.draw();
    });
  }

  private draw(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0 || height === 0) return;
    const ratio = Math.min(devicePixelRatio, 2);
    if (
      this.canvas.width !== Math.floor(width * ratio) ||
      this.canvas.height !== Math.floor(height * ratio)
    ) {
      this.renderer.setDrawingBufferSize(width, height, ratio);
    }
    // The depth range hugs the model, so that edges stay crisp at any size of it.
    const [distance, radius] = [
      this.camera.position.distanceTo(this.extent.center),
      1.5 * Math.abs(this.extent.radius),
    ];
    const nearest = Math.max(this.controls.getDistance() / 100, radius * 1e-5);
    this.camera.near = Math.max(distance - radius, nearest);
    this.camera.far = distance + radius + nearest;
    this.camera.setViewOffset(width, height, 0, RAISED_PIXELS, width, height);
    this.renderer.render(this.scene, this.camera);
    if (this.drawn.size > 0 && !this.hasShownModel) this.markFirstPicture();
  }

  /** Reading a pixel waits for the drawing, so that the mark is not early. */
  private markFirstPicture(): void {
    const gl = this.renderer.getContext();
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    performance.mark("first-picture");
    this.hasShownModel = true;
  }
}
