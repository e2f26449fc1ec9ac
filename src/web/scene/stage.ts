import { Box3, Group, MathUtils, Raycaster, Scene, Vector2, Vector3, WebGLRenderer } from "three";
import { watchSize } from "../dom.ts";
import { createMarker } from "./marker.ts";
import type { Model } from "./model.ts";
import { Orbit } from "./orbit.ts";
import { UP_TURNS, type Up } from "./upright.ts";

const MARKER_PIXELS = 7;
const FRAMING_POINTS = 2000;
/** A press that moves further than this, in pixels, turns the shape and picks nothing. */
const CLICK_SLACK = 5;

/** A canvas that shows one shape. It draws only when something has changed. Points are vertices of `surface`. */
export class Stage {
  readonly canvas: HTMLCanvasElement = document.createElement("canvas");
  /** The stage beside it. */
  partner?: Stage;
  private readonly orbit: Orbit = new Orbit(this.canvas);
  /** Called for a click, a tap or Enter on the shape. */
  onPick?: (point: number) => void;
  /** Called as the mouse moves, with nothing once it is off the shape. */
  onHover?: (point?: number) => void;
  /** Called when the user has turned, moved or zoomed the shape. */
  onTurn?: () => void;
  private readonly renderer: WebGLRenderer;
  private readonly surface: Model;
  /** The root of the surface's area. */
  private readonly size: number;
  private readonly content = new Group();
  private readonly marker = createMarker();
  private readonly turned = new Group().add(this.content, this.marker);
  private readonly scene = new Scene().add(this.turned);
  private shown: Model;
  private frameRequest?: number;
  private hasMoved = false;

  constructor(surface: Model, name: string, signal: AbortSignal) {
    signal.throwIfAborted();
    const context = this.canvas.getContext("webgl2", { antialias: true, alpha: true });
    if (context === null) throw new Error("This browser has no WebGL 2, which the viewer needs to draw a shape.");
    this.renderer = new WebGLRenderer({ canvas: this.canvas, context, alpha: true });
    this.surface = this.shown = surface;
    this.size = Math.sqrt(surface.area());
    const ariaLabel = `${name}. Arrow keys turn it, plus and minus zoom, and Enter picks the point in the middle.`;
    Object.assign(this.canvas, { tabIndex: 0, role: "application", ariaLabel });
    this.canvas.addEventListener("webglcontextrestored", () => this.redraw());
    this.listen();
    watchSize(this.canvas, () => this.resize(), signal);
    signal.addEventListener("abort", () => this.dispose());
    this.show(surface);
  }

  show(model: Model, hasWireframe: boolean = false): void {
    this.shown = model;
    this.content.clear().add(model.body);
    if (hasWireframe) this.content.add(model.wireframe);
    this.redraw();
  }

  mark(point?: number): void {
    this.marker.visible = point !== undefined;
    if (point !== undefined) this.marker.position.fromArray(this.surface.drawing.positions, 3 * point);
    this.redraw();
  }

  /** Turns the shape so that `up` is up. The view needs a reset afterwards. */
  standUp(up: Up): void {
    const [x, z] = UP_TURNS[up];
    this.turned.rotation.set(x, 0, z);
  }

  /** Frames the shape from a side that shows its length. Partners get one direction, and equal areas on the screen. */
  resetView(): void {
    const { partner } = this;
    const points = this.framingPoints();
    const others = partner?.framingPoints().map((point) => point.multiplyScalar(this.size / partner.size)) ?? [];
    const extent = [points, others].reduce(
      (sum, some) => sum.add(new Box3().setFromPoints(some).getSize(new Vector3()).normalize()),
      new Vector3(),
    );
    this.hasMoved = false;
    this.orbit.frame(points, others, MathUtils.clamp(Math.atan2(extent.z, extent.x) - 0.2, 0.3, 1.1));
    this.redraw();
  }

  follow(leader: Stage): void {
    this.hasMoved = true;
    this.orbit.follow(leader.orbit);
  }

  /** The picture, on a transparent ground. */
  snapshot(): Promise<Blob> {
    this.draw();
    return new Promise((resolve, reject) =>
      this.canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The picture could not be saved.")))),
    );
  }

  redraw(): void {
    this.frameRequest ??= requestAnimationFrame(() => {
      this.frameRequest = undefined;
      this.draw();
    });
  }

  private draw(): void {
    const { camera } = this.orbit;
    const distance = this.marker.getWorldPosition(new Vector3()).distanceTo(camera.position);
    this.marker.scale.setScalar((MARKER_PIXELS * distance) / Orbit.focalLength(this.canvas.clientHeight || 1));
    this.marker.lookAt(camera.position);
    this.shown.scalePoints(Orbit.focalLength(this.canvas.height));
    this.renderer.render(this.scene, camera);
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
    this.orbit.camera.aspect = width / height;
    this.orbit.camera.updateProjectionMatrix();
    if (!this.hasMoved) this.resetView();
    this.draw();
  }

  private framingPoints(): Vector3[] {
    const { positions } = this.surface.drawing;
    // A tessellation starts with the control vertices' limit points, which cover the shape evenly enough.
    return Array.from({ length: Math.min(FRAMING_POINTS, positions.length / 3) }, (_, i) =>
      new Vector3().fromArray(positions, 3 * i).applyEuler(this.turned.rotation),
    );
  }

  private listen(): void {
    const { canvas } = this;
    const pick = (x: number, y: number): void => {
      const point = this.pointAt(x, y);
      if (point !== undefined) this.onPick?.(point);
    };
    let pressed = new Vector2();
    const turned = (): void => {
      this.hasMoved = true;
      this.onTurn?.();
    };
    const { controls } = this.orbit;
    controls.addEventListener("change", () => this.redraw());
    // Only changes during a gesture are the user's own.
    controls.addEventListener("start", () => controls.addEventListener("change", turned));
    controls.addEventListener("end", () => controls.removeEventListener("change", turned));
    canvas.onpointerdown = ({ offsetX, offsetY }: PointerEvent): void => {
      pressed = new Vector2(offsetX, offsetY);
    };
    canvas.onclick = ({ offsetX, offsetY }: MouseEvent): void => {
      if (pressed.distanceTo(new Vector2(offsetX, offsetY)) <= CLICK_SLACK) pick(offsetX, offsetY);
    };
    canvas.onpointermove = ({ offsetX, offsetY, buttons }: PointerEvent): void => {
      if (buttons === 0) this.onHover?.(this.pointAt(offsetX, offsetY));
    };
    canvas.onkeydown = (event: KeyboardEvent): void => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === "Enter") pick(...this.middleOfShape());
      else if (event.key === "0") this.resetView();
      else if (this.orbit.press(event.key)) turned();
      else return;
      event.preventDefault();
    };
  }

  /** The pixel of the shape that is nearest to the middle of the canvas, which itself may lie in a gap. */
  private middleOfShape(): [x: number, y: number] {
    const { x, y } = this.framingPoints()
      .map((point) => point.project(this.orbit.camera))
      .reduce((best, point) => (Math.hypot(point.x, point.y) < Math.hypot(best.x, best.y) ? point : best));
    return [((1 + x) * this.canvas.clientWidth) / 2, ((1 - y) * this.canvas.clientHeight) / 2];
  }

  /** The vertex of the surface under a pixel of the canvas. */
  private pointAt(x: number, y: number): number | undefined {
    const { clientWidth, clientHeight } = this.canvas;
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2((2 * x) / clientWidth - 1, 1 - (2 * y) / clientHeight), this.orbit.camera);
    // The surface is what is picked even while another layer is shown, and then it is not in the scene.
    this.surface.body.matrixWorld.makeRotationFromEuler(this.turned.rotation);
    const [{ face, barycoord } = {}] = caster.intersectObject(this.surface.body, false);
    if (!face || !barycoord) return undefined;
    const weights = barycoord.toArray();
    return [face.a, face.b, face.c][weights.indexOf(Math.max(...weights))];
  }

  /** A page may have only a few WebGL contexts, and the collector is slow to free them. */
  private dispose(): void {
    cancelAnimationFrame(this.frameRequest ?? 0);
    this.orbit.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
