// A canvas that is drawn on in CSS pixels, and stays sharp at any size.

export class Surface {
  width = 0;
  height = 0;

  constructor(canvas) {
    this.pen = canvas.getContext("2d");
    new ResizeObserver(() => {
      const scale = Math.min(devicePixelRatio, 2);
      [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
      [canvas.width, canvas.height] = [this.width * scale, this.height * scale];
      this.pen.scale(scale, scale);
    }).observe(canvas);
  }

  // Says whether it is on the screen at all.
  clear() {
    this.pen.clearRect(0, 0, this.width, this.height);
    return this.width > 0 && this.height > 0;
  }
}
