// Placing a connected graph so that distances on the page follow distances in the graph.
//
// This is stochastic descent on stress (Zheng, Pawar and Goodman, 2018). A small graph uses all its
// pairs. A large one uses its edges and a few pivots, each of which stands for the vertices near it.

const STRESS_PASSES = 24;
const ALL_PAIRS_UP_TO = 700;
const PIVOTS = 60;

function relax(core, hubs) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const discs = core.map((vertex) => hubs.get(vertex));
  const links = discs.map((disc) => disc.inner.map((vertex) => hubs.get(vertex)));
  const n = core.length;
  const { pivots, rows } = choosePivots(discs, links, n <= ALL_PAIRS_UP_TO ? n : PIVOTS);
  const widest = rows.reduce((most, row) => row.reduce((p, q) => Math.max(p, q), most), 1);
  const [x, y] = [0, 1].map(() => Float64Array.from(core, () => random() * widest));

  /** Move two vertices towards their ideal distance, each by its share of the way. */
  const pull = (i, j, ideal, shareOfI, shareOfJ) => {
    const dx = x[i] - x[j], dy = y[i] - y[j];
    const length = Math.sqrt(dx * dx + dy * dy) || 1e-6;
    const excess = (length - ideal) / (2 * length);
    x[i] -= dx * excess * shareOfI;
    y[i] -= dy * excess * shareOfI;
    x[j] += dx * excess * shareOfJ;
    y[j] += dy * excess * shareOfJ;
  };
  const order = core.map((_, index) => index);
  const passes = n > 200 ? STRESS_PASSES : 4 * STRESS_PASSES;
  for (let pass = 0; pass < passes && n > 1; pass++) {
    const rate = widest ** 2 * (0.05 / widest ** 2) ** (pass / (passes - 1));
    const share = (ideal, weight = 1) => Math.min(1, (weight * rate) / (ideal * ideal));
    for (let i = n - 1; i > 0; i--) {
      const j = Math.floor(random() * (i + 1));
      [order[i], order[j]] = [order[j], order[i]];
    }
    order.forEach((i, place) => {
      if (pivots.length === n) {
        for (let earlier = 0; earlier < place; earlier++) {
          const ideal = rows[i][order[earlier]];
          pull(i, order[earlier], ideal, share(ideal), share(ideal));
        }
        return;
      }
      for (let turn = 0, from = Math.floor(random() * PIVOTS); turn < PIVOTS; turn++) {
        const p = (from + turn) % PIVOTS, ideal = rows[p][i];
        if (ideal) pull(i, pivots[p], ideal, share(ideal, n / PIVOTS / 4), 0);
      }
      for (const other of links[i]) {
        const ideal = spacing(discs[i], other);
        if (other.index < i) pull(i, other.index, ideal, share(ideal), share(ideal));
      }
    });
  }
  core.forEach((vertex, index) => Object.assign(vertex, { x: x[index], y: y[index] }));
}

/** Every vertex in order, or else each the farthest from those before; with their distances. */
function choosePivots(discs, links, count) {
  const nearest = new Float32Array(discs.length).fill(Infinity);
  const [pivots, rows] = [[], []];
  for (let next = 0; pivots.length < count; ) {
    const row = distancesFrom(discs[next], links);
    pivots.push(next);
    rows.push(row);
    row.forEach((distance, index) => (nearest[index] = Math.min(nearest[index], distance)));
    if (count === discs.length) next++;
    else next = nearest.reduce((best, distance, index) => (distance > nearest[best] ? index : best), 0);
  }
  return { pivots, rows };
}

/** Lengths of paths of fewest edges. */
function distancesFrom(source, links) {
  const row = new Float32Array(links.length).fill(-1);
  row[source.index] = 0;
  const queue = [source];
  for (const from of queue) {
    for (const to of links[from.index]) {
      if (row[to.index] >= 0) continue;
      row[to.index] = row[from.index] + spacing(from, to);
      queue.push(to);
    }
  }
  return row;
}
