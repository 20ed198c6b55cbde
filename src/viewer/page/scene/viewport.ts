import {
  Box3,
  Color,
  ColorManagement,
  LinearSRGBColorSpace,
  OrbitControls,
  OrthographicCamera,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "../../../deps/three.ts";
import type { Point2 } from "../../../geometry/outline.ts";
import { norm, type Point } from "../../../geometry/point.ts";
import { oncePerFrame } from "../dom.ts";
import { FramePacer } from "./frame-pacer.ts";
import { EdgeShading } from "./edge-shading.ts";

/** Where the camera is, in degrees: east of south, and above the horizon. */
export type ViewAngle = readonly [azimuth: number, elevation: number];

/** Pixels left to each side of what is framed, and above and below it, for the axes' labels. */
const MARGINS = [64, 48];
const MAX_PIXELS_PER_VOXEL = 200;
/** The pixel ratio of a draft frame. */
const DRAFT_PIXEL_RATIO = 0.5;
const ZOOM_KEYS: Readonly<Record<string, number>> = { "+": 0.8, "=": 0.8, "-": 1.25 };

/** The direction from the map towards a camera. */
export function directionOf(angle: ViewAngle): Point {
  const [azimuth, elevation] = angle.map((degrees) => degrees * Math.PI / 180), level = Math.cos(elevation);
  return [level * Math.sin(azimuth), -level * Math.cos(azimuth), Math.sin(elevation)];
}

/**
 * The canvas and its camera. There is no perspective, so one scale holds everywhere: the camera's zoom is in pixels per
 * voxel. Nothing is drawn until something changes.
 */
export class Viewport {
  readonly scene: Scene = new Scene();
  readonly redraw: () => void = oncePerFrame(() => this.#draw());
  /** Runs before each frame, with the share of the boxes that there is time for. */
  onDraw: (detail: number) => void = () => {};

  readonly #renderer: WebGLRenderer;
  readonly #edgeShading = new EdgeShading();
  readonly #camera = new OrthographicCamera();
  readonly #controls: OrbitControls;
  readonly #diagonal: number;
  readonly #pacer: FramePacer;
  #isDraft = false;
  #hasBeenFramed = false;
  /** What was last framed, until the user moves the camera. It stays in frame when the window changes. */
  #framed: readonly Point[] | null = null;

  constructor(readonly canvas: HTMLCanvasElement, context: WebGL2RenderingContext, extent: Point) {
    // Colours go to the screen as they are written, and so match the legend's.
    ColorManagement.enabled = false;
    this.#renderer = new WebGLRenderer({ canvas, context });
    this.#renderer.outputColorSpace = LinearSRGBColorSpace;
    this.scene.background = new Color("#f4f6f9");
    this.#pacer = new FramePacer(context, () => {
      canvas.ariaBusy = "false";
      if (this.#isDraft) this.redraw();
    });
    this.#diagonal = norm(...extent);
    this.#camera.up.set(0, 0, 1);
    this.#camera.near = 0;
    this.#camera.far = 4 * this.#diagonal;

    const controls = this.#controls = new OrbitControls(this.#camera, canvas);
    controls.cursor.set(...extent).multiplyScalar(0.5);
    Object.assign(controls, { zoomToCursor: true, keyPanSpeed: 30, keyRotateSpeed: 12 });
    Object.assign(controls, { minZoom: 60 / this.#diagonal, maxZoom: MAX_PIXELS_PER_VOXEL });
    controls.maxTargetRadius = this.#diagonal;
    controls.listenToKeyEvents(canvas);
    controls.addEventListener("change", () => {
      this.#framed = null;
      this.move();
    });
    canvas.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      if (ZOOM_KEYS[key] && !ctrlKey && !metaKey) controls.dollyIn(ZOOM_KEYS[key]);
    });
    canvas.addEventListener("webglcontextrestored", this.redraw);
    this.#resize();
    new ResizeObserver(() => this.#resize()).observe(canvas);
  }

  /** In pixels. */
  get size(): Point2 {
    return [2 * this.#camera.right, 2 * this.#camera.top];
  }

  get pixelsPerVoxel(): number {
    return this.#camera.zoom;
  }

  get towardsEye(): Point {
    return this.#camera.getWorldDirection(new Vector3()).negate().toArray();
  }

  /** Redraws for a change that is one of many, such as a step of a drag. */
  move(): void {
    this.canvas.ariaBusy = "true";
    this.#pacer.move();
    this.redraw();
  }

  /** Fills the view with some points, seen from an angle or else from the present one. */
  frame(points: readonly Point[], angle?: ViewAngle): void {
    const camera = this.#camera, { target } = this.#controls;
    const eye = new Vector3(...angle ? directionOf(angle) : this.towardsEye);
    const lookAt = (centre: Vector3): void => {
      camera.position.copy(target.copy(centre)).addScaledVector(eye, 2 * this.#diagonal);
      camera.lookAt(target);
      camera.updateMatrixWorld();
    };
    lookAt(new Vector3(...points[0]));
    const seen = new Box3().setFromPoints(
      points.map((at) => new Vector3(...at).applyMatrix4(camera.matrixWorldInverse)),
    );
    lookAt(seen.getCenter(new Vector3()).applyMatrix4(camera.matrixWorld));
    const { x, y } = seen.getSize(new Vector3()),
      [width, height] = this.size.map((side, i) => Math.max(side - 2 * MARGINS[i], side / 2));
    camera.zoom = Math.min(width / x, height / y, MAX_PIXELS_PER_VOXEL);
    camera.updateProjectionMatrix();
    this.#controls.update();
    this.#framed = points;
    this.#hasBeenFramed = true;
    this.#pacer.rest();
    this.redraw();
  }

  /** From voxels to pixels from the canvas's top left corner. */
  project(point: Point): Point2 {
    const { x, y } = new Vector3(...point).project(this.#camera), [width, height] = this.size;
    return [(x + 1) * width / 2, (1 - y) * height / 2];
  }

  /** The near and the far end of what is behind a pixel. */
  lineOfSight([x, y]: Point2): [Point, Point] {
    const [width, height] = this.size;
    const at = (depth: number): Point =>
      new Vector3(2 * x / width - 1, 1 - 2 * y / height, depth).unproject(this.#camera).toArray();
    return [at(-1), at(1)];
  }

  #resize(): void {
    const width = Math.max(this.canvas.clientWidth, 1), height = Math.max(this.canvas.clientHeight, 1);
    Object.assign(this.#camera, { left: -width / 2, right: width / 2, top: height / 2, bottom: -height / 2 });
    this.#camera.updateProjectionMatrix();
    if (this.#framed) this.frame(this.#framed);
    this.redraw();
  }

  #draw(): void {
    if (!this.#hasBeenFramed) return;
    const { detail } = this.#pacer, [width, height] = this.size, renderer = this.#renderer;
    this.#isDraft = detail < 1;
    const ratio = this.#isDraft ? DRAFT_PIXEL_RATIO : Math.min(devicePixelRatio, 2),
      drawn = renderer.getSize(new Vector2());
    if (drawn.x !== width || drawn.y !== height || renderer.getPixelRatio() !== ratio) {
      renderer.setDrawingBufferSize(width, height, ratio);
    }
    this.#camera.updateMatrixWorld();
    this.onDraw(detail);
    this.#edgeShading.render(renderer, this.scene, this.#camera, this.pixelsPerVoxel);
    if (!this.#isDraft) this.#pacer.timeFrame();
  }
}
