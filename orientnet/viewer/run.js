// The recorded run, indexed so that any vertex can be looked up at any moment.

const KIND_COLOURS = [
  "#5cc8ff", "#c49bff", "#ff8fc7", "#7c93ff", "#5fe6dc", "#f4ec7a", "#ff8a5c", "#9be35a",
  "#f05cf0", "#e8eefc", "#c9a27a", "#2fa8a0", "#d4476f", "#8a5cf0",
];

class Run {
  constructor(data) {
    Object.assign(this, data);
    this.last = this.first + this.updates.length - 1;
    this.edgesAt = new Map();
    this.outputsOf = new Map();
    this.statesOf = new Map();
    this.touchedIn = new Map();

    for (const [u, v, born, died] of this.edges) {
      addTo(this.edgesAt, u, { other: v, born, died });
      addTo(this.edgesAt, v, { other: u, born, died });
    }
    for (const [vertex, value] of Object.entries(this.starting)) {
      addTo(this.outputsOf, Number(vertex), { update: 0, round: 0, value });
    }
    for (const [update, round, vertex, value] of this.states) {
      addTo(this.statesOf, vertex, { update, round, value });
    }
    this.updates.forEach((update, index) => this.enter(update, this.first + index));
    this.cascades = this.updates.filter((each) => each.cascade).map((each) => each.number);
    this.kinds = [...new Set(this.messages.map(([kind]) => kind))];
  }

  enter(update, number) {
    update.number = number;
    for (const [round, vertex, value] of update.outputs) {
      addTo(this.outputsOf, vertex, { update: number, round, value });
    }
    if (update.op === "delete_vertex") {
      addTo(this.outputsOf, update.ends[0], { update: number, round: Infinity, value: {} });
    }
    if (this.failure?.update === number) {
      update.failure = this.failure;
      update.rounds = Math.max(update.rounds, this.failure.round ?? 0);
    }
    for (const vertex of this.touched(update)) addTo(this.touchedIn, vertex, number);
  }

  update(number) {
    return this.updates[number - this.first];
  }

  name(vertex) {
    return this.names[vertex] ?? `#${vertex}`;
  }

  colour(kind) {
    return KIND_COLOURS[this.kinds.indexOf(kind) % KIND_COLOURS.length];
  }

  /** The vertices that an update is known to have woken, the earliest first. */
  touched(update) {
    const vertices = new Set(update.ends);
    if (update.failure?.vertex != null) vertices.add(update.failure.vertex);
    for (const [, src, dst] of update.sends) vertices.add(src).add(dst);
    for (const [, vertex] of update.outputs) vertices.add(vertex);
    return vertices;
  }

  /** The edges at a vertex during an update, with any that it deletes. */
  edgesDuring(vertex, update) {
    const edges = this.edgesAt.get(vertex) ?? [];
    return edges.filter(({ born, died }) => born <= update && (died ?? update) >= update);
  }

  /** A vertex's output after a round. Round 0 is before the update. */
  output(vertex, update, round) {
    const history = this.outputsOf.get(vertex) ?? [];
    return history[countUpTo(history, update, round) - 1]?.value ?? {};
  }

  state(vertex, update, round) {
    const history = this.statesOf.get(vertex) ?? [];
    const state = {};
    for (const { value } of history.slice(0, countUpTo(history, update, round))) {
      Object.assign(state, value);
    }
    return state;
  }
}

/** How many entries of a history are from this moment or earlier. */
function countUpTo(history, update, round) {
  let [low, high] = [0, history.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const entry = history[middle];
    if (entry.update < update || (entry.update === update && entry.round <= round)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The vertices under one key of an output. */
const idsOf = (output, key) => (Array.isArray(output[key]) ? output[key] : []);
