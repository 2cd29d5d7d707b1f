// Which part of the floor is on the canvas. Cell [x, y] is centred on the whole numbers x and y.

const LARGEST_CELL = 160;
const MARGIN = 14;

export class Camera {
  // size is a cell's width and left, top are the floor's corner, all in device pixels.
  size = 1;
  left = 0;
  top = 0;
  width = 1;
  height = 1;
  // Until the user pans or zooms, the floor is fitted again whenever the window changes.
  fitted = true;
  floor = { width: 1, height: 1 };

  resize(width, height) {
    this.left += (width - this.width) / 2;
    this.top += (height - this.height) / 2;
    Object.assign(this, { width, height });
    if (this.fitted) this.fit();
  }

  get fittingSize() {
    const margin = 2 * MARGIN * devicePixelRatio;
    const size = Math.min((this.width - margin) / this.floor.width, (this.height - margin) / this.floor.height);
    return Math.max(0.05, Math.min(size, (LARGEST_CELL / 2) * devicePixelRatio));
  }

  fit() {
    const size = this.fittingSize;
    this.size = size >= 8 ? Math.floor(size) : size;
    this.centre((this.floor.width - 1) / 2, (this.floor.height - 1) / 2);
    this.fitted = true;
  }

  centre(x, y) {
    this.left = Math.round(this.width / 2 - (x + 0.5) * this.size);
    this.top = Math.round(this.height / 2 - (y + 0.5) * this.size);
    this.fitted = false;
  }

  // Some of the floor always stays in sight.
  pan(right, down) {
    const clamp = (corner, extent, room) => Math.min(Math.max(corner, room * 0.1 - extent), room * 0.9);
    this.left = clamp(this.left + right, this.floor.width * this.size, this.width);
    this.top = clamp(this.top + down, this.floor.height * this.size, this.height);
    this.fitted = false;
  }

  zoom(factor, aboutX = this.width / 2, aboutY = this.height / 2) {
    const size = Math.min(Math.max(this.size * factor, this.fittingSize / 2), LARGEST_CELL * devicePixelRatio);
    const growth = size / this.size - 1;
    this.size = size;
    this.pan((this.left - aboutX) * growth, (this.top - aboutY) * growth);
  }

  screenX(x) {
    return this.left + (x + 0.5) * this.size;
  }

  screenY(y) {
    return this.top + (y + 0.5) * this.size;
  }

  // The fractional column and row under a pixel.
  locate(pixelX, pixelY) {
    return [(pixelX - this.left) / this.size - 0.5, (pixelY - this.top) / this.size - 0.5];
  }

  sees(x, y) {
    const pixelX = this.screenX(x);
    const pixelY = this.screenY(y);
    return pixelX > -this.size && pixelY > -this.size && pixelX < this.width + this.size && pixelY < this.height + this.size;
  }
}
