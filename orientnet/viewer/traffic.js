// The messages on the stage. A late one crawls along its edge, and a lost one ends in a cross.
// Where vertices live in several processes, a message that crosses a socket is a square.

const MOST_LABELLED_MESSAGES = 14;
const LOST_AT = 0.55;

function drawTraffic(scene, time, size) {
  const { vertices, run } = scene;
  const round = Math.round(time);
  const earlier = scene.missingAfter(round).filter((send) => send.round < round);
  const drawn = [...scene.sentIn(round), ...earlier].filter((m) => vertices.has(m.src) && vertices.has(m.dst));
  const moving = drawn.filter((send) => send.arrives !== LOST || send.round === round).length;
  const labelled = moving <= MOST_LABELLED_MESSAGES && size >= 9;
  const width = clamp(size * 0.62, labelled ? 7 : size > 2 ? 3.8 : 2, 10);
  const [byKind, onLink, labels] = [new Map(), new Map(), []];
  let crosses = "";
  for (const send of drawn) {
    const { src, dst, kind, arrives } = send;
    const line = new Line(vertices.get(src), vertices.get(dst));
    const place = onLink.get(`${src} ${dst}`) ?? 0;
    // Messages keep to their right, so that those which cross, or share a link, stay apart.
    const aside = size < 6 ? place * width : width * (0.9 + 1.3 * Math.min(place, 4));
    const progress = (time - send.round + 0.5) / (arrives === LOST ? 1 : arrives - send.round);
    if (arrives === LOST && progress >= LOST_AT - 0.05) {
      crosses += line.cross(LOST_AT, width * 0.55, size < 6 ? 0 : width * 0.9);
      continue;
    }
    onLink.set(`${src} ${dst}`, place + 1);
    const tail = Math.max(0, progress - Math.min(0.3, (4 * width) / line.length));
    const crossing = Boolean(run.homes) && run.homes[src] !== run.homes[dst];
    const [trail, head] = [tail, progress].map((from) => line.stroke(from, progress, aside));
    addTo(byKind, kind, { trail, head, crossing, late: arrives > send.round + 1 });
    if (labelled) {
      const text = shortened(kind, 16);
      const clear = 13 + Math.abs(line.dy) * text.length * 3.6;
      const [x, y] = line.point(progress - (16 * place) / line.length, aside + clear);
      labels.push(tinted(svg("text", { x, y }, text), run.colour(kind)));
    }
  }
  const paths = [...byKind].flatMap(([kind, comets]) => {
    const joined = (part, has = () => true) => comets.filter(has).map((comet) => comet[part]).join("");
    return [
      { d: size > 2 ? joined("head") : "", "stroke-width": width * 2.1, opacity: 0.16 },
      { d: size > 2 ? joined("trail") : "", "stroke-width": width * 0.5, opacity: 0.55 },
      { d: joined("head", (comet) => !comet.crossing), "stroke-width": width, class: "within" },
      { d: joined("head", (comet) => comet.crossing), "stroke-width": width, class: "crossing" },
      { d: joined("head", (comet) => comet.late), "stroke-width": width * 0.55, class: "late" },
    ].flatMap((attributes) => (attributes.d ? tinted(svg("path", attributes), run.colour(kind)) : []));
  });
  if (crosses) paths.push(svg("path", { d: crosses, "stroke-width": clamp(width / 3, 1, 2.4), class: "lost" }));
  byId("messages").replaceChildren(...paths, ...labels);
}
