import {
  Color,
  CustomBlending,
  DataTexture,
  DoubleSide,
  Float32BufferAttribute,
  Group,
  InstancedBufferGeometry,
  Mesh,
  MinEquation,
  RGIntegerFormat,
  ShaderMaterial,
  UnsignedShortType,
  type Vector2,
} from "../../../deps/three.ts";
import { boxCount, type Boxes } from "../../../geometry/boxes.ts";
import { GROUND_TINT, type TintUniforms } from "./ground-tint.ts";
import { largestFirst } from "./largest-first.ts";

/** In voxels, and shared by all layers. */
export interface HeightUniforms extends TintUniforms {
  /** The range of heights that is drawn. Boxes are clipped to it, so that their cut faces are closed. */
  readonly slice: { value: Vector2 };
  /** The range of heights that the terrain's colour ramp spans. */
  readonly ramp: { value: Vector2 };
}

export interface LayerStyle {
  /** Terrain and solid hide what is behind them, a shell tints it and hides later layers, and glass only tints it. */
  readonly kind: "terrain" | "solid" | "shell" | "glass";
  readonly colour: string;
  readonly opacity: number;
  /** Whether to show each box by itself, and not only the shape of them all. */
  readonly outlined: boolean;
  /** Where layers have faces in one plane, the lowest rank shows. */
  readonly rank: number;
}

/** Boxes per instance and per texture row. Batches spread the fixed cost of an instance, which is high in software. */
const BATCH = 128, ROW = 5 * BATCH;

/** The fewest boxes of a layer that a draft frame draws. */
const LEAST_DRAWN = 16 * BATCH;

/** The most boxes that a layer can have. With more it would draw none. */
export function layerCapacity(context: WebGL2RenderingContext): number {
  return ROW * context.getParameter(context.MAX_TEXTURE_SIZE);
}

const VERTEX_SHADER = `
uniform highp usampler2D boxes;
uniform vec2 slice;
varying vec3 fromLow, toHigh;
varying vec3 spot;
flat varying vec3 facing;
flat varying float isCut, tint;

void main() {
  int box = ${BATCH} * gl_InstanceID + gl_VertexID / 12;
  ivec2 texel = ivec2(3 * (box % ${ROW}), box / ${ROW});
  vec2 middle = vec2(texelFetch(boxes, texel + ivec2(1, 0), 0).xy);
  vec3 low = vec3(texelFetch(boxes, texel, 0).xy, middle.x);
  vec3 high = vec3(middle.y, texelFetch(boxes, texel + ivec2(2, 0), 0).xy);
  vec3 from = vec3(low.xy, max(low.z, slice.x)), to = vec3(high.xy, min(high.z, slice.y));
  // Of each two opposite faces only one can be seen, and without perspective it is the same one for every box.
  vec3 isHighSide = step(0.0, vec3(viewMatrix[0][2], viewMatrix[1][2], viewMatrix[2][2]));
  vec3 place = mix(from, to, position + normal * isHighSide);
  fromLow = place - from;
  toHigh = to - place;
  spot = place;
  facing = normal * (2.0 * isHighSide - 1.0);
  isCut = float(facing.z > 0.0 ? high.z > slice.y : facing.z < 0.0 && low.z < slice.x);
  tint = fract(float(box % 4096) * 0.618034);
  gl_Position = from.z < to.z ? projectionMatrix * viewMatrix * vec4(place, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
}`;

const FRAGMENT_SHADER = `
uniform vec3 colour;
uniform float opacity;
uniform vec2 ramp;
varying vec3 fromLow, toHigh;
varying vec3 spot;
flat varying vec3 facing;
flat varying float isCut, tint;
${GROUND_TINT}

void main() {
  float light = dot(abs(facing), vec3(0.70, 0.85, facing.z > 0.0 ? 1.0 : 0.6));
  vec4 paint = vec4(colour * light, opacity);
  #ifdef TERRAIN
    float share = clamp((spot.z - ramp.x) / (ramp.y - ramp.x), 0.0, 1.0);
    vec3 bare = light * mix(vec3(0.62, 0.67, 0.74), vec3(0.84, 0.86, 0.89), share);
    paint.rgb = isCut > 0.0 ? colour : facing.z > 0.0 ? tinted(bare, spot, mix(0.9, 1.04, share)) : bare;
  #endif
  #ifdef OUTLINED
    vec3 perPixel = max(fwidth(fromLow), 1e-6), across = abs(facing) * 1e6;
    vec3 toEdge = min(fromLow, toHigh) / perPixel + across, sides = (fromLow + toHigh) / perPixel + across;
    // Outlines fade on boxes a few pixels wide, which they would cover.
    float edge = (1.0 - smoothstep(0.4, 1.3, min(toEdge.x, min(toEdge.y, toEdge.z))))
      * smoothstep(1.0, 7.0, min(sides.x, min(sides.y, sides.z)));
    paint = mix(vec4(mix(paint.rgb, vec3(1.0), 0.45 * tint), opacity), vec4(0.75 * colour, 0.35 + opacity), edge);
  #endif
  #ifdef GLASS
    paint = vec4(mix(vec3(1.0), paint.rgb, paint.a), 1.0);
  #endif
  gl_FragColor = paint;
}`;

/** Any number of boxes in one draw call, or in two for a shell, straight from the graph file's integers. */
export class BoxLayer extends Group {
  readonly #geometry = batchOfBoxes();
  readonly #boxes: { value: DataTexture | null } = { value: null };
  readonly #meshes: Mesh[];
  #count = 0;

  constructor(boxes: Boxes, heights: HeightUniforms, { kind, colour, opacity, outlined, rank }: LayerStyle) {
    super();
    const paint = new ShaderMaterial({
      vertexShader: VERTEX_SHADER,
      fragmentShader: FRAGMENT_SHADER,
      uniforms: { ...heights, boxes: this.#boxes, colour: { value: new Color(colour) }, opacity: { value: opacity } },
      defines: { TERRAIN: kind === "terrain", GLASS: kind === "glass", OUTLINED: outlined },
      // The darker of the two, so that overlapping boxes tint no more than one.
      ...kind === "glass" && { blending: CustomBlending, blendEquation: MinEquation },
      side: DoubleSide,
      transparent: opacity < 1,
      depthWrite: kind !== "glass",
      polygonOffset: true,
      polygonOffsetFactor: rank / 4,
      polygonOffsetUnits: 4 * rank,
    });
    // A shell's depth is drawn first, so that only its nearest faces are painted, and not those between its boxes.
    const depthOnly = Object.assign(paint.clone(), { colorWrite: false, uniforms: paint.uniforms });
    this.#meshes = (kind === "shell" ? [depthOnly, paint] : [paint]).map((material, pass) =>
      Object.assign(new Mesh(this.#geometry, material), { frustumCulled: false, renderOrder: 10 * rank + pass })
    );
    this.add(...this.#meshes);
    this.setBoxes(boxes);
  }

  setBoxes(boxes: Boxes): void {
    // The rest of the last row is boxes of no height, which are not drawn.
    const rows = Math.max(Math.ceil(boxCount(boxes) / ROW), 1), padded = new Uint16Array(6 * ROW * rows);
    padded.set(largestFirst(boxes));
    const texture = new DataTexture(padded, 3 * ROW, rows, RGIntegerFormat, UnsignedShortType);
    this.#boxes.value?.dispose();
    this.#boxes.value = Object.assign(texture, { needsUpdate: true });
    this.#count = boxCount(boxes);
    for (const mesh of this.#meshes) mesh.visible = boxes.length > 0;
  }

  /** Draws this share of the boxes: the largest. */
  setDetail(share: number): void {
    this.#geometry.instanceCount = Math.ceil(Math.min(Math.max(share * this.#count, LEAST_DRAWN), this.#count) / BATCH);
  }

  get isPartial(): boolean {
    return BATCH * this.#geometry.instanceCount < this.#count;
  }
}

/** For each box, the three faces of a unit cube that meet at its low corner. */
function batchOfBoxes(): InstancedBufferGeometry {
  const positions: number[] = [], normals: number[] = [], indices: number[] = [];
  for (let face = 0; face < 3 * BATCH; face++) {
    for (let corner = 0; corner < 4; corner++) {
      positions.push(...[0, 0, 0].with((face + 1) % 3, corner & 1).with((face + 2) % 3, corner >> 1));
      normals.push(...[0, 0, 0].with(face % 3, 1));
    }
    indices.push(...[0, 1, 2, 2, 1, 3].map((corner) => 4 * face + corner));
  }
  return new InstancedBufferGeometry().setIndex(indices)
    .setAttribute("position", new Float32BufferAttribute(positions, 3))
    .setAttribute("normal", new Float32BufferAttribute(normals, 3));
}
