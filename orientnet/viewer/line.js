// The stretch between the rims of two vertices, and shapes along it as SVG paths.

class Line {
  constructor(from, to) {
    const distance = Math.hypot(to.px - from.px, to.py - from.py) || 1;
    this.dx = (to.px - from.px) / distance;
    this.dy = (to.py - from.py) / distance;
    this.x = from.px + this.dx * (from.radius + 1);
    this.y = from.py + this.dy * (from.radius + 1);
    this.length = Math.max(1, distance - from.radius - to.radius - 2);
  }

  point(share, aside = 0) {
    const along = share * this.length;
    const x = this.x + this.dx * along - this.dy * aside;
    return [x.toFixed(1), (this.y + this.dy * along + this.dx * aside).toFixed(1)];
  }

  stroke(from, to, aside = 0) {
    return `M${this.point(from, aside)}L${this.point(to, aside)}`;
  }

  cross(share, size, aside = 0) {
    const [from, to] = [share - size / this.length, share + size / this.length];
    return [size, -size].map((side) => `M${this.point(from, aside + side)}L${this.point(to, aside - side)}`).join("");
  }

  arrow(share, size) {
    const base = share - size / this.length;
    return `M${this.point(share)}L${this.point(base, size * 0.38)} ${this.point(base, -size * 0.38)}z`;
  }
}
