// Shaders for instanced parts. Lights move with the camera, as in a CAD system. Colours stay sRGB.

import { DoubleSide, GreaterDepth, ShaderMaterial, type ShaderMaterialParameters } from "three";

const VERTEX = `
  attribute vec4 rowX, rowY, rowZ, paint, own;
  attribute float node, size;
  varying vec3 vNormal, vColour;
  flat varying float vNode;
  varying float vSelected, vShareOfPicture;
  void main() {
    mat3x4 rows = mat3x4(rowX, rowY, rowZ);
    vNormal = normalMatrix * (vec4(normal, 0.0) * rows);
    vColour = own.a > 0.0 ? own.rgb : paint.rgb;
    vSelected = paint.a;
    vNode = node;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(vec4(position, 1.0) * rows, 1.0);
    vShareOfPicture = 0.5 * size * projectionMatrix[1][1] / max(gl_Position.w, 1e-6 * size);
  }`;

const SHADE = `
  varying vec3 vNormal, vColour;
  flat varying float vNode;
  varying float vSelected, vShareOfPicture;
  const vec3 SELECTED = vec3(0.13, 0.38, 0.88), MARKED = vec3(1.0, 0.47, 0.05);
  vec3 shade(vec3 colour) {
    vec3 n = normalize(gl_FrontFacing ? vNormal : -vNormal);
    vec3 key = normalize(vec3(-0.35, 0.7, 0.62)), fill = normalize(vec3(0.8, -0.1, 0.55));
    float light = 0.46 + 0.04 * n.y + 0.42 * max(dot(n, key), 0.0) + 0.12 * max(dot(n, fill), 0.0) + 0.2 * n.z;
    float gloss = pow(max(dot(n, normalize(key + vec3(0.0, 0.0, 1.0))), 0.0), 36.0);
    // Pure black and white parts would show no shape.
    return mix(vec3(0.16), vec3(0.96), colour) * light + 0.1 * gloss;
  }`;

function material(colour: string, options: ShaderMaterialParameters): ShaderMaterial {
  const fragmentShader = `${SHADE} void main() { gl_FragColor = ${colour}; }`;
  return new ShaderMaterial({ vertexShader: VERTEX, fragmentShader, side: DoubleSide, ...options });
}

/** Pushes faces back, so that their edges and any marked faces win. */
const behind = (by: number): ShaderMaterialParameters => ({
  polygonOffset: true,
  polygonOffsetFactor: by,
  polygonOffsetUnits: by,
});
const SEE_THROUGH = { transparent: true, depthWrite: false, forceSinglePass: true };

export const FACES = material(
  "vec4(shade(mix(vColour, vec3(0.35, 0.6, 1.0), 0.55 * vSelected)), 1.0)",
  behind(1.5),
);
/** They fade on a part that is a few pixels wide, which they would turn black. */
export const EDGES = material(
  "vec4(mix(vec3(0.08, 0.1, 0.14), 0.6 * SELECTED, vSelected), 0.6 * smoothstep(0.005, 0.04, vShareOfPicture))",
  SEE_THROUGH,
);
export const MARKED = material("vec4(shade(MARKED), 1.0)", behind(0.5));
export const MARKED_UNSEEN = material("vec4(MARKED, 0.4)", {
  ...SEE_THROUGH,
  ...behind(-1),
  depthFunc: GreaterDepth,
});
/** One more than the node's id, in three bytes. */
export const IDS = material(
  "vec4(mod(floor((vNode + 1.0) / vec3(1.0, 256.0, 65536.0)), 256.0) / 255.0, 1.0)",
  {},
);
