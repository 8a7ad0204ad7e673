// Where vertices go. The same scene always gets the same picture.
//
// In each component the leaves are set aside, the rest is placed by stress, and each vertex then
// gets its leaves in a fan around it. A deep cascade would come out as one thin line, so a tree is
// folded up to fill the stage. The components are then put side by side, in rows.

const FOLD_PASSES = 400;
const LEAST_GAP = 0.68;
const STAGE_ASPECT = 2;

/** Give each vertex of a scene an `x` and a `y`, in units of about one short edge. */
function layOut(scene) {
  const vertices = [...scene.vertices.values()];
  const neighbours = new Map(vertices.map((vertex) => [vertex, []]));
  for (const { a, b } of shapingEdges(scene)) {
    neighbours.get(a).push(b);
    neighbours.get(b).push(a);
  }
  const parts = components(neighbours).sort((p, q) => q.length - p.length);
  for (const part of parts) layOutConnected(part, neighbours);
  if (parts.length > 1) shelve(parts);
  if (scene.whole && vertices.length <= SMALL_GRAPH) separate(vertices);
}

/** Push apart vertices that would hide each other. */
function separate(vertices) {
  for (let pass = 0; pass < 30; pass++) {
    vertices.forEach((p, i) => {
      for (let j = 0; j < i; j++) {
        const q = vertices[j], dx = p.x - q.x, dy = p.y - q.y;
        const length = Math.sqrt(dx * dx + dy * dy) || 1e-6;
        if (length >= LEAST_GAP) continue;
        const push = (LEAST_GAP - length) / (2 * length);
        [p.x, p.y, q.x, q.y] = [p.x + dx * push, p.y + dy * push, q.x - dx * push, q.y - dy * push];
      }
    });
  }
}

function components(neighbours) {
  const seen = new Set();
  return [...neighbours.keys()].flatMap((root) => {
    if (seen.has(root)) return [];
    const part = new Set([root]);
    for (const vertex of part) for (const other of neighbours.get(vertex)) part.add(other);
    for (const vertex of part) seen.add(vertex);
    return [[...part]];
  });
}

/** The box around some vertices. */
function boxOf(vertices) {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { x, y } of vertices) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return { ...box, width: box.right - box.left, height: box.bottom - box.top };
}

/** The largest part stands on the left, and the others fill columns of its height or more. */
function shelve(parts) {
  const gap = 0.9;
  const boxes = parts.map(boxOf);
  const area = boxes.reduce((sum, box) => sum + (box.width + gap) * (box.height + gap), 0);
  const height = Math.max(boxes[0].height, Math.sqrt(area / STAGE_ASPECT));
  let [x, y, widest] = [0, 0, 0];
  parts.forEach((part, index) => {
    const box = boxes[index];
    if (y > 0 && y + box.height > height) [x, y, widest] = [x + widest + gap, 0, 0];
    for (const vertex of part) [vertex.x, vertex.y] = [vertex.x - box.left + x, vertex.y - box.top + y];
    [y, widest] = [y + box.height + gap, Math.max(widest, box.width)];
  });
}

function layOutConnected(vertices, neighbours) {
  const isLeaf = (vertex) => {
    const others = neighbours.get(vertex);
    return others.length === 1 && neighbours.get(others[0]).length > 1;
  };
  const core = vertices.filter((vertex) => !isLeaf(vertex));
  const hubs = new Map(
    core.map((vertex, index) => {
      const leaves = neighbours.get(vertex).filter(isLeaf);
      const inner = neighbours.get(vertex).filter((other) => !isLeaf(other));
      const reach = leaves.length ? Math.max(0.8, 0.34 * Math.sqrt(leaves.length)) : 0.3;
      return [vertex, { index, leaves, inner, reach }];
    }),
  );
  relax(core, hubs);
  turnSideways(core);
  const innerEdges = core.reduce((sum, vertex) => sum + hubs.get(vertex).inner.length, 0) / 2;
  if (innerEdges < core.length && core.length > 6 && core.length <= 200) fold(core, hubs);
  for (const [vertex, hub] of hubs) fanOut(vertex, hub);
}

/** The edges that carried something, and as many others as join what those leave apart. */
function shapingEdges(scene) {
  if (scene.whole || scene.vertices.size <= ROOM_FOR_BYSTANDERS) return scene.edges;
  const leader = new Map();
  const find = (vertex) => {
    let root = vertex;
    while (leader.has(root)) root = leader.get(root);
    if (root !== vertex) leader.set(vertex, root);
    return root;
  };
  const usedFirst = [...scene.edges].sort((p, q) => q.used - p.used);
  return usedFirst.filter(({ a, b, used }) => {
    const [p, q] = [find(a), find(b)];
    if (p !== q) leader.set(q, p);
    return used || p !== q;
  });
}

/** An edge is long enough to clear both ends' leaves. */
const spacing = (p, q) => p.reach + q.reach + 0.4;

/** Lay the longest axis across the page, with the update's own vertex on the left. */
function turnSideways(core) {
  const mean = (of) => core.reduce((sum, vertex) => sum + of(vertex), 0) / core.length;
  const [cx, cy] = [mean((v) => v.x), mean((v) => v.y)];
  const skew = mean((v) => 2 * (v.x - cx) * (v.y - cy));
  const angle = Math.atan2(skew, mean((v) => (v.x - cx) ** 2 - (v.y - cy) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const vertex of core) {
    const [dx, dy] = [vertex.x - cx, vertex.y - cy];
    [vertex.x, vertex.y] = [dx * cos + dy * sin, dy * cos - dx * sin];
  }
  if (core[0].x > 0) for (const vertex of core) vertex.x *= -1;
}

/** Close a box in on a tree, slowly, so that it buckles and its branches cannot pass each other. */
function fold(core, hubs) {
  const discs = core.map((vertex) => hubs.get(vertex));
  const area = 1.75 * discs.reduce((sum, disc) => sum + spacing(disc, disc) ** 2, 0);
  const last = { x: Math.sqrt(area * STAGE_ASPECT) / 2, y: Math.sqrt(area / STAGE_ASPECT) / 2 };
  const widest = Math.max(...core.map(({ x }) => Math.abs(x)));
  // A straight line has no side to buckle to, so it starts as a wave that will just fit.
  const wave = Math.max(0, 1 - last.x / widest) * 0.3 * last.y;
  for (const vertex of core) vertex.y += wave * Math.cos((1.2 * vertex.x) / last.y);
  const first = { x: widest, y: Math.max(...core.map(({ y }) => Math.abs(y))) };

  for (let pass = 0; pass < FOLD_PASSES; pass++) {
    const open = Math.max(0, 1 - pass / (0.8 * FOLD_PASSES));
    core.forEach((p, i) => {
      for (const axis of ["x", "y"]) {
        const room = Math.max(0, last[axis] - discs[i].reach);
        const wall = room + open * Math.max(0, first[axis] - room);
        p[axis] = clamp(p[axis], -wall, wall);
      }
      for (let j = 0; j < i; j++) {
        const q = core[j], dx = p.x - q.x, dy = p.y - q.y;
        const joined = discs[i].inner.includes(q);
        const ideal = spacing(discs[i], discs[j]) * (joined ? 1 : 1.3);
        const length = Math.sqrt(dx * dx + dy * dy) || 1e-6;
        if (!joined && length > ideal) continue;
        const pull = (length - ideal) / (2 * length);
        p.x -= dx * pull;
        p.y -= dy * pull;
        q.x += dx * pull;
        q.y += dy * pull;
      }
    });
  }
}

/** Share the leaves among the gaps between a vertex's other edges, the widest gaps first. */
function fanOut(vertex, { leaves, inner, reach }) {
  vertex.leaves = leaves.length;
  const angles = inner.map((v) => Math.atan2(v.y - vertex.y, v.x - vertex.x)).sort((a, b) => a - b);
  const gaps = angles.map((start, index) => {
    const end = angles[index + 1] ?? angles[0] + 2 * Math.PI;
    return { start, width: end - start, leaves: [], slots: 1 };
  });
  if (!gaps.length) gaps.push({ start: 0, width: 2 * Math.PI, leaves: [], slots: 0 });
  const room = (gap) => gap.width / (gap.slots + 1);
  for (const leaf of leaves) {
    const gap = gaps.reduce((best, each) => (room(each) > room(best) ? each : best));
    gap.leaves.push(leaf);
    gap.slots++;
  }
  const rings = Math.ceil(leaves.length / 48);
  for (const gap of gaps) {
    gap.leaves.forEach((leaf, index) => {
      const angle = gap.start + (gap.width * (index + 1)) / gap.slots;
      const radius = reach * (1 - (0.5 * (index % rings)) / rings);
      leaf.outwards = angle;
      leaf.x = vertex.x + radius * Math.cos(angle);
      leaf.y = vertex.y + radius * Math.sin(angle);
    });
  }
}
