// Drawing a scene at a time that need not be whole.
//
// At time r, round r has run and its messages are half way along their edges. They arrive at
// r + 1/2, and the changes of round r + 1 then unfold.

const EDGE_STYLES = ["context", "plain", "flipped", "deleted", "inserted"];
const MOST_LABELLED_MESSAGES = 14;
// A vertex with more edges than this is drawn large, and two fans of more leaves get a trunk.
const MANY = 5;

class Stage {
  constructor(onSelect, onMove) {
    this.element = byId("graph");
    this.onMove = onMove;
    this.paths = {};
    for (const name of ["trunk", "matched", ...EDGE_STYLES]) {
      this.paths[name] = ["lines", "heads"].map((part) => svg("path", { class: `${name} ${part}` }));
      byId("edges").append(...this.paths[name]);
    }
    this.listen(onSelect);
  }

  listen(onSelect) {
    let dragged = 0;
    this.element.addEventListener("pointerdown", () => (dragged = 0));
    this.element.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (!buttons) return;
      dragged += Math.abs(movementX) + Math.abs(movementY);
      this.view.x += movementX;
      this.view.y += movementY;
      this.place();
      this.onMove();
    });
    this.element.addEventListener("click", ({ target }) => {
      const id = target.closest(".vertex")?.dataset.id;
      if (dragged < 5) onSelect(id === undefined ? null : Number(id));
    });
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { x, y, width, height } = this.element.getBoundingClientRect();
      const around = [event.clientX - x - width / 2, event.clientY - y - height / 2];
      this.zoom(Math.exp(-event.deltaY / 400), ...around);
    });
  }

  show(scene) {
    this.scene = scene;
    this.view = { x: 0, y: 0, zoom: 1 };
    layOut(scene);
    const vertices = [...scene.vertices.values()];
    for (const vertex of vertices) {
      const name = scene.run.name(vertex.id);
      vertex.parts = {
        halo: svg("circle", { class: "halo" }),
        body: svg("circle", { class: "body" }),
        gauge: svg("circle", { class: "gauge", pathLength: 1 }),
        inside: svg("text"),
      };
      const parts = Object.values(vertex.parts);
      vertex.group = svg("g", { "data-id": vertex.id }, svg("title", {}, name), ...parts);
      vertex.label = svg("text", { class: vertex.bystander ? "bystander" : "" }, shortened(name, 18));
    }
    byId("vertices").replaceChildren(...vertices.map((vertex) => vertex.group));
    byId("labels").replaceChildren(...vertices.map((vertex) => vertex.label));
    const omitted = scene.woken - MOST_VERTICES;
    byId("omitted").textContent =
      omitted > 0 ? `The first ${MOST_VERTICES} vertices to wake are drawn; ${grouped(omitted)} are not.` : "";
    this.frames = new Map();
    this.place();
  }

  /** Zoom by a factor about a point, measured from the middle. With 0, fit the scene again. */
  zoom(factor, x = 0, y = 0) {
    const zoom = clamp(this.view.zoom * factor, 1, 60);
    const ratio = zoom / this.view.zoom;
    const pan = { x: x + (this.view.x - x) * ratio, y: y + (this.view.y - y) * ratio };
    this.view = zoom === 1 ? { x: 0, y: 0, zoom } : { ...pan, zoom };
    this.place();
    this.onMove();
  }

  /** Turn the layout into pixels. Vertices grow with the room that they have, up to a limit. */
  place() {
    const { width, height } = this.element.getBoundingClientRect();
    const vertices = [...this.scene.vertices.values()];
    const [across, down] = ["x", "y"].map((axis) => {
      const values = vertices.map((vertex) => vertex[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, extent: high - low || 1e-6 };
    });
    const margin = vertices.length > ROOM_FOR_MATES ? 20 : 48;
    const fitX = Math.max(1, width - 2 * margin - 30) / across.extent;
    const fitY = Math.max(1, height - 2 * margin) / down.extent;
    const fit = Math.min(fitX, fitY, 210);
    const [scaleX, scaleY] = [fitX, fitY].map((each) => Math.min(each, 1.35 * fit) * this.view.zoom);
    const unit = fit * this.view.zoom;
    this.size = clamp(unit / 9, 1.6, 19);
    this.element.style.setProperty("--weight", `${clamp(this.size / 6, 0.7, 1.8)}px`);
    for (const vertex of vertices) {
      vertex.px = width / 2 + this.view.x + (vertex.x - across.middle) * scaleX;
      vertex.py = height / 2 + this.view.y + (vertex.y - down.middle) * scaleY;
      const few = !vertex.bystander && this.scene.woken <= ROOM_FOR_BYSTANDERS / 2;
      const origin = !("outwards" in vertex) && this.scene.update.ends.includes(vertex.id);
      const leading = few || origin || vertex.degree > MANY;
      const least = leading ? clamp(unit / 2.4, this.size, 15) : 0;
      vertex.radius = Math.max(least, this.size * (vertex.bystander ? 0.8 : 1));
      this.placeVertex(vertex);
    }
    this.painted = null;
  }

  placeVertex(vertex) {
    const { px, py, radius, parts } = vertex;
    const name = this.scene.run.name(vertex.id);
    vertex.small = radius < 7.5;
    vertex.namedInside = !this.scene.oriented && name.length <= 3;
    vertex.group.setAttribute("transform", `translate(${px} ${py})`);
    parts.halo.setAttribute("r", radius + (vertex.small ? 3 : 6));
    parts.body.setAttribute("r", radius);
    parts.gauge.setAttribute("r", radius);
    parts.inside.setAttribute("font-size", clamp(radius * 0.9, 9, 14));
    // A leaf's name goes on its far side, clear of its edge.
    const angle = vertex.outwards ?? Math.PI / 2;
    const x = px + Math.cos(angle) * (radius + 8 + 3.8 * vertex.label.textContent.length);
    setAttributes(vertex.label, { x, y: py + Math.sin(angle) * (radius + 13) });
  }

  /** What each vertex and edge looks like after a whole round. */
  frame(round) {
    if (this.frames.size > 8) this.frames.clear();
    if (this.frames.has(round)) return this.frames.get(round);
    const { scene } = this;
    const vertices = new Map();
    for (const id of scene.vertices.keys()) {
      const output = scene.output(id, round);
      const [mate] = idsOf(output, "mate");
      const covers = output.cover ? output.cover === "True" : mate !== undefined;
      vertices.set(id, { out: new Set(idsOf(output, "out")), mate, covers });
    }
    const edges = scene.edges.map(({ a, b }) =>
      [[a, b], [b, a]].map(([from, to]) => {
        const { out, mate } = vertices.get(from.id);
        return { owns: Number(out.has(to.id)), claims: Number(mate === to.id) };
      }),
    );
    this.frames.set(round, { vertices, edges });
    return { vertices, edges };
  }

  draw(time, selected) {
    const round = Math.round(time);
    if (this.painted !== `${round} ${selected}`) this.drawVertices(round, selected);
    this.painted = `${round} ${selected}`;
    this.drawEdges(round, clamp(2 * (time - round) + 1, 0, 1));
    this.drawMessages(round, time - round + 0.5);
  }

  drawVertices(round, selected) {
    const { scene } = this;
    const { threshold } = scene.run;
    const awake = scene.awakeIn(round);
    for (const [id, { out, covers }] of this.frame(round).vertices) {
      const { group, parts, label, small, bystander, namedInside, reachedIn } = scene.vertices.get(id);
      const styles = {
        vertex: true,
        small,
        bystander,
        covers,
        reached: reachedIn <= round,
        awake: awake.has(id),
        over: threshold !== null && out.size > threshold,
        selected: id === selected,
        blamed: id === scene.update.failure?.vertex,
      };
      group.setAttribute("class", Object.keys(styles).filter((key) => styles[key]).join(" "));
      const share = threshold && !small ? Math.min(1, out.size / threshold) : 0;
      parts.gauge.setAttribute("stroke-dasharray", `${share} 2`);
      const inside = scene.oriented ? out.size : namedInside ? scene.run.name(id) : "";
      parts.inside.textContent = small ? "" : inside;
      const named = small ? id === selected : !namedInside;
      label.style.display = named ? "" : "none";
    }
  }

  /** `progress` is how far the changes of this round have unfolded. */
  drawEdges(round, progress) {
    const frames = [0, Math.max(0, round - 1), round].map((each) => this.frame(each).edges);
    const shapes = Object.fromEntries(Object.keys(this.paths).map((name) => [name, ["", ""]]));
    const head = clamp(this.size * 0.75, 4.5, 11);
    this.scene.edges.forEach((edge, index) => {
      if (edge.fate === "inserted" && round === 0) return;
      const [start, was, now] = frames.map((frame) => frame[index]);
      const flipped = [0, 1].some((end) => now[end].owns > start[end].owns && start[1 - end].owns);
      const fate = round > 0 ? edge.fate : null;
      const style = fate ?? (flipped ? "flipped" : edge.used ? "plain" : "context");
      const whole = new Line(edge.a, edge.b).stroke(0, 1);
      shapes[style][0] += whole;
      if (edge.used && edge.a.leaves > MANY && edge.b.leaves > MANY) shapes.trunk[0] += whole;
      [[edge.a, edge.b], [edge.b, edge.a]].forEach(([from, to], end) => {
        const blend = (key) => was[end][key] + (now[end][key] - was[end][key]) * progress;
        const line = new Line(from, to);
        // Each end draws its own half of a match, so a claim that is not returned shows.
        if (blend("claims")) shapes.matched[0] += line.stroke(0, blend("claims") / 2);
        // A head that takes an edge sends the arrow along it; the tail's goes when it hears.
        const owns = blend("owns");
        if (owns && now[end].owns) shapes[style][1] += line.arrow(owns, head);
        else if (owns) shapes[style][1] += line.arrow(1, head * owns);
      });
    });
    for (const name in shapes) {
      this.paths[name].forEach((path, part) => path.setAttribute("d", shapes[name][part]));
    }
  }

  drawMessages(round, progress) {
    const { vertices, run } = this.scene;
    const drawn = this.scene.sentIn(round).filter((m) => vertices.has(m.src) && vertices.has(m.dst));
    const width = clamp(this.size * 0.62, drawn.length > MOST_LABELLED_MESSAGES ? 3.8 : 7, 10);
    const [byKind, onLink, labels] = [new Map(), new Map(), []];
    for (const { src, dst, kind } of drawn) {
      const line = new Line(vertices.get(src), vertices.get(dst));
      const place = onLink.get(`${src} ${dst}`) ?? 0;
      onLink.set(`${src} ${dst}`, place + 1);
      // Messages keep to their right, so that those which cross, or share a link, stay apart.
      const aside = this.size < 6 ? place * width : width * (0.9 + 1.3 * place);
      const tail = Math.max(0, progress - Math.min(0.3, (4 * width) / line.length));
      addTo(byKind, kind, [tail, progress].map((from) => line.stroke(from, progress, aside)));
      if (drawn.length <= MOST_LABELLED_MESSAGES && this.size >= 9) {
        const text = shortened(kind, 16);
        const clear = 13 + Math.abs(line.dy) * text.length * 3.6;
        const [x, y] = line.point(progress - (16 * place) / line.length, aside + clear);
        labels.push(tinted(svg("text", { x, y }, text), run.colour(kind)));
      }
    }
    const paths = [...byKind].flatMap(([kind, comets]) => {
      const [tails, heads] = [0, 1].map((part) => comets.map((comet) => comet[part]).join(""));
      return [
        { d: heads, "stroke-width": width * 2.1, opacity: 0.16 },
        { d: tails, "stroke-width": width * 0.5, opacity: 0.55 },
        { d: heads, "stroke-width": width },
      ].map((attributes) => tinted(svg("path", attributes), run.colour(kind)));
    });
    byId("messages").replaceChildren(...paths, ...labels);
  }
}

/** The stretch between the rims of two vertices. */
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

  arrow(share, size) {
    const base = share - size / this.length;
    return `M${this.point(share)}L${this.point(base, size * 0.38)} ${this.point(base, -size * 0.38)}z`;
  }
}
