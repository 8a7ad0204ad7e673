// One update: the part of the graph that it touched, and what happened in each round.

const MOST_VERTICES = 900;
const ROOM_FOR_MATES = 150;
const ROOM_FOR_BYSTANDERS = 48;

class Scene {
  constructor(run, number) {
    this.run = run;
    this.number = number;
    this.update = run.update(number);
    this.rounds = Math.max(1, this.update.rounds);
    this.sends = new Map();
    this.outputs = new Map();
    this.notes = new Map();
    for (const [round, src, dst, index] of this.update.sends) {
      const [kind, text] = run.messages[index];
      addTo(this.sends, round, { src, dst, kind, text });
    }
    for (const [round, vertex] of this.update.outputs) addTo(this.outputs, round, vertex);
    for (const [round, vertex, text] of this.update.notes) addTo(this.notes, round, { vertex, text });
    this.kinds = [...new Set(this.update.sends.map((send) => run.messages[send[3]][0]))];

    this.chooseVertices();
    this.chooseEdges();
    this.oriented = this.has("out");
    this.flips = this.countFlips();
  }

  chooseVertices() {
    const touched = [...this.run.touched(this.update)];
    this.woken = touched.length;
    this.vertices = new Map();
    const add = (id, bystander) => {
      if (!this.vertices.has(id)) this.vertices.set(id, { id, bystander, degree: 0, reachedIn: Infinity });
    };
    for (const id of touched.slice(0, MOST_VERTICES)) add(id, false);
    for (const id of touched.length <= ROOM_FOR_MATES ? touched : []) {
      for (const mate of idsOf(this.output(id, 0), "mate")) add(mate, true);
    }

    // A small update is shown among its neighbours, taken from each vertex in turn.
    const waiting = touched
      .slice(0, ROOM_FOR_BYSTANDERS)
      .map((id) => this.run.edgesDuring(id, this.number).map((edge) => edge.other));
    for (let turn = 0; waiting.some((others) => turn < others.length); turn++) {
      for (const others of waiting) {
        if (this.vertices.size >= ROOM_FOR_BYSTANDERS) break;
        if (turn < others.length) add(others[turn], true);
      }
    }
    for (const [round, , dst] of this.update.sends) {
      const vertex = this.vertices.get(dst);
      if (vertex) vertex.reachedIn = Math.min(vertex.reachedIn, round + 1);
    }
  }

  /** Whether the vertices' outputs have this key. */
  has(key) {
    const ids = [...this.vertices.keys()];
    return ids.some((id) => key in this.output(id, 0) || key in this.output(id, this.rounds));
  }

  chooseEdges() {
    const used = new Set(this.update.sends.map(([, src, dst]) => edgeKey(src, dst)));
    this.edges = [];
    for (const a of this.vertices.values()) {
      if (a.bystander) continue;
      for (const { other, born, died } of this.run.edgesDuring(a.id, this.number)) {
        const b = this.vertices.get(other);
        if (!b || (!b.bystander && b.id < a.id)) continue;
        const fate = born === this.number ? "inserted" : died === this.number ? "deleted" : null;
        this.edges.push({ a, b, fate, used: fate !== null || used.has(edgeKey(a.id, b.id)) });
        a.degree++;
        b.degree++;
      }
    }
  }

  /** Edges gained, by round. A new edge's first owner does not count. */
  countFlips() {
    const flips = new Map();
    let unplaced = this.update.op === "insert_edge";
    for (const [round, vertex, output] of this.update.outputs) {
      const before = new Set(idsOf(this.output(vertex, round - 1), "out"));
      for (const other of idsOf(output, "out")) {
        if (before.has(other)) continue;
        if (unplaced && edgeKey(vertex, other) === edgeKey(...this.update.ends)) unplaced = false;
        else flips.set(round, (flips.get(round) ?? 0) + 1);
      }
    }
    return flips;
  }

  output(vertex, round) {
    return this.run.output(vertex, this.number, round);
  }

  sentIn(round) {
    return this.sends.get(round) ?? [];
  }

  /** Who is known to be awake in a round. A log does not show a step that did nothing. */
  awakeIn(round) {
    return new Set([
      ...(round === 1 ? this.update.ends : []),
      ...this.sentIn(round - 1).map((send) => send.dst),
      ...this.sentIn(round).map((send) => send.src),
      ...(this.outputs.get(round) ?? []),
    ]);
  }

  /** The round that tells most as a still picture. */
  highlight() {
    if (this.update.failure) return this.update.failure.round ?? this.rounds;
    const score = (round) => this.sentIn(round).length + 2 * (this.flips.get(round) ?? 0);
    return [...this.sends.keys()].reduce((best, r) => (score(r) > score(best) ? r : best), 1);
  }
}

const edgeKey = (u, v) => (u < v ? `${u} ${v}` : `${v} ${u}`);
