// Where vertices go. The same scene always gets the same picture.
//
// Leaves are set aside, the rest is placed so that distances on the page follow distances in the
// graph (stress, by stochastic descent), and each vertex then gets its leaves in a fan around it.
// A deep cascade would come out as one thin line, so a tree is folded up to fill the stage.

const STRESS_PASSES = 24;
const FOLD_PASSES = 400;
const STAGE_ASPECT = 2;

/** Give each vertex of a scene an `x` and a `y`, in units of about one short edge. */
function layOut(scene) {
  const vertices = [...scene.vertices.values()];
  const neighbours = new Map(vertices.map((vertex) => [vertex, []]));
  for (const { a, b } of shapingEdges(scene)) {
    neighbours.get(a).push(b);
    neighbours.get(b).push(a);
  }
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
  relax(core, distances(core, hubs));
  turnSideways(core);
  const innerEdges = core.reduce((sum, vertex) => sum + hubs.get(vertex).inner.length, 0) / 2;
  if (innerEdges < core.length && core.length > 6 && core.length <= 200) fold(core, hubs);
  for (const [vertex, hub] of hubs) fanOut(vertex, hub);
}

/** The edges that carried something, and as many others as join what those leave apart. */
function shapingEdges(scene) {
  if (scene.vertices.size <= ROOM_FOR_BYSTANDERS) return scene.edges;
  const leader = new Map();
  const find = (vertex) => {
    while (leader.has(vertex)) vertex = leader.get(vertex);
    return vertex;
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

/** Lengths of paths of fewest edges. */
function distances(core, hubs) {
  return core.map((source) => {
    const row = new Float32Array(core.length).fill(-1);
    row[hubs.get(source).index] = 0;
    const queue = [hubs.get(source)];
    for (const from of queue) {
      for (const vertex of from.inner) {
        const to = hubs.get(vertex);
        if (row[to.index] >= 0) continue;
        row[to.index] = row[from.index] + spacing(from, to);
        queue.push(to);
      }
    }
    const apart = Math.max(...row) + 2;
    return row.map((distance) => (distance < 0 ? apart : distance));
  });
}

function relax(core, distance) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const n = core.length;
  const widest = Math.max(1, ...distance.map((row) => Math.max(...row)));
  const [x, y] = [0, 1].map(() => Float64Array.from(core, () => random() * widest));
  const order = core.map((_, index) => index);
  const passes = n > 200 ? STRESS_PASSES : 4 * STRESS_PASSES;
  for (let pass = 0; pass < passes; pass++) {
    const rate = widest ** 2 * (0.05 / widest ** 2) ** (pass / (passes - 1));
    for (let i = n - 1; i > 0; i--) {
      const j = Math.floor(random() * (i + 1));
      [order[i], order[j]] = [order[j], order[i]];
    }
    for (let p = 0; p < n; p++) {
      for (let q = 0; q < p; q++) {
        const i = order[p], j = order[q], ideal = distance[i][j];
        const dx = x[i] - x[j], dy = y[i] - y[j];
        const length = Math.sqrt(dx * dx + dy * dy) || 1e-6;
        const pull = (Math.min(1, rate / (ideal * ideal)) * (length - ideal)) / (2 * length);
        x[i] -= dx * pull;
        y[i] -= dy * pull;
        x[j] += dx * pull;
        y[j] += dy * pull;
      }
    }
  }
  core.forEach((vertex, index) => Object.assign(vertex, { x: x[index], y: y[index] }));
}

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
