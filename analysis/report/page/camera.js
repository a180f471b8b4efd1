// Which part of the plane the map shows, and the gestures that move it.

const MAX_ZOOM = 2000, MIN_ZOOM = 0.4;

class Camera {
  constructor(canvas, onMove, onClick) {
    Object.assign(this, { canvas, onMove, onClick, fitted: true, pointers: new Map() });
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
  }

  /** Until the user moves it, the camera keeps everything in sight. */
  frame([left, bottom, right, top], margin) {
    this.middle = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    const [width, height] = this.middle.map((half) => Math.max(2 * (half - margin), 1));
    this.whole = 1 / (Math.max((right - left) / width, (top - bottom) / height) || 10 / height);
    if (this.fitted) Object.assign(this, { scale: this.whole, centre: [(left + right) / 2, (bottom + top) / 2] });
  }

  toScreen([x, y]) {
    return [this.middle[0] + (x - this.centre[0]) * this.scale, this.middle[1] - (y - this.centre[1]) * this.scale];
  }

  toWorld([x, y]) {
    return [this.centre[0] + (x - this.middle[0]) / this.scale, this.centre[1] - (y - this.middle[1]) / this.scale];
  }

  sees([x, y], slack = 0) {
    return Math.abs(x - this.middle[0]) <= this.middle[0] + slack && Math.abs(y - this.middle[1]) <= this.middle[1] + slack;
  }

  fit() {
    this.fitted = true;
    this.onMove();
  }

  reveal(point) {
    if (this.centre && !this.sees(this.toScreen(point))) this.pin(point, this.middle);
  }

  /** Move so that `point` of the plane lies under `pixel`. */
  pin(point, pixel) {
    const under = this.toWorld(pixel);
    this.centre = this.centre.map((value, axis) => value + point[axis] - under[axis]);
    this.fitted = false;
    this.onMove();
  }

  zoom(factor, from = this.middle, to = from) {
    if (!this.centre) return;
    const point = this.toWorld(from);
    this.scale = clamp(this.scale * factor, this.whole * MIN_ZOOM, this.whole * MAX_ZOOM);
    this.pin(point, to);
  }

  wheel(event) {
    event.preventDefault();
    this.zoom(wheelFactor(event), [event.offsetX, event.offsetY]);
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.dragged = this.pointers.size > 1;
  }

  drag(event) {
    const from = this.pointers.get(event.pointerId), to = [event.offsetX, event.offsetY];
    const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
    if (!from || (!this.dragged && apart(from, to) < 4)) return;
    this.dragged = true;
    this.pointers.set(event.pointerId, to);
    const anchor = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (anchor) this.zoom(apart(anchor, to) / (apart(anchor, from) || 1), anchor);
    else this.zoom(1, from, to);
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && !this.dragged) this.onClick([event.offsetX, event.offsetY]);
  }
}
