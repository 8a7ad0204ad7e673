// The words around the picture: headings, the legend, the chosen vertex and the round's events.

const MOST_ROWS = 40;
const MOST_CHIPS = 64;
const MOST_CHIPS_IN_A_ROW = 5;

function showHeader(run) {
  document.title = `${run.file} · orientnet`;
  byId("protocol").textContent = run.protocol;
  byId("facts").append(...run.facts.map((fact) => html("li", "", fact)));
  [byId("verdict").className, byId("verdict").textContent] = run.verdict;
  byId("notices").append(...run.notices.map((text) => html("p", "", html("b", "", "Note"), text)));
}

function showHeading(scene) {
  const { update, run } = scene;
  const badge = update.failure ? "failed" : update.cascade ? "cascade" : "";
  byId("update").textContent = `Update ${grouped(scene.number)}`;
  byId("update-text").textContent = update.text + (update.answer ? `  →  ${update.answer}` : "");
  byId("badge").className = byId("badge").textContent = badge;
  byId("failure").hidden = !update.failure;
  byId("failure").textContent = update.failure?.message ?? "";

  const flips = [...scene.flips.values()].reduce((sum, count) => sum + count, 0);
  const figures = [
    [update.rounds, plural(update.rounds, "round")],
    [update.messages, plural(update.messages, "message")],
    ...(scene.oriented ? [[flips, plural(flips, "flip")]] : []),
    [scene.woken, scene.woken === 1 ? "vertex" : "vertices"],
  ];
  byId("figures").replaceChildren(
    ...figures.map(([count, noun]) =>
      html("div", "", html("dt", "", noun), html("dd", "", grouped(count))),
    ),
  );

  const strokes = new Set(scene.edges.map((edge) => edge.fate).filter(Boolean));
  if (flips) strokes.add("flipped");
  if (scene.has("mate")) strokes.add("matched");
  const degrees = run.threshold ? `out-degree, of Δ = ${run.threshold}` : "out-degree inside";
  byId("legend").replaceChildren(
    ...scene.kinds.map((kind) => html("li", "", tinted(html("i", "dot"), run.colour(kind)), kind)),
    html("li", "spacer"),
    ...[...strokes].map((style) => html("li", "", html("i", `stroke ${style}`), style)),
    ...(scene.oriented ? [html("li", "", html("i", "ring"), degrees)] : []),
  );
}

/** Equal messages from one vertex, together; then, of those left alone, equal ones to one vertex. */
function bundled(sends) {
  const [bySender, bundles] = [new Map(), new Map()];
  for (const send of sends) addTo(bySender, `from ${send.src} ${send.text}`, send);
  for (const [key, same] of bySender) {
    if (same.length > 1) bundles.set(key, same);
    else addTo(bundles, `to ${same[0].dst} ${same[0].text}`, same[0]);
  }
  return bundles.values();
}

class Panel {
  constructor(onSelect) {
    this.onSelect = onSelect;
  }

  show(scene, round, selected) {
    Object.assign(this, { scene, round, run: scene.run });
    const hint = html("p", "muted", "Click a vertex to see its output and its messages.");
    byId("vertex").replaceChildren(
      html("h3", "", "Vertex"),
      ...(selected === null ? [hint] : this.vertex(selected)),
    );
    byId("events").replaceChildren(
      html("h3", "", round ? `Round ${grouped(round)}` : "Before the update"),
      this.rows(this.events(), round ? "Nothing is sent, and no output changes." : "All is quiet."),
    );
  }

  *vertex(id) {
    const { scene, round, run } = this;
    yield html("h2", "", run.name(id));
    const [was, now] = [round - 1, round].map((each) => scene.output(id, each));
    for (const [key, value] of Object.entries(now)) {
      if (Array.isArray(value)) {
        const size = key === "out" ? `out-degree ${value.length}` : "";
        yield html("h4", "", key, html("b", "", size));
        if (key === "out") yield this.outDegrees(id);
        yield html("div", "chips", ...this.changedChips(idsOf(was, key), value));
      } else {
        yield html("h4", "", key, html("span", was[key] === value ? "code" : "code changed", value));
      }
    }

    const inbox = this.mail(scene.sentIn(round - 1).filter((m) => m.dst === id), "from", "src");
    if (round === 1 && scene.update.ends.includes(id)) inbox.unshift(() => this.row(null, "the update"));
    const outbox = this.mail(scene.sentIn(round).filter((m) => m.src === id), "to", "dst");
    for (const [title, rows] of Object.entries({ inbox, outbox })) {
      if (rows.length) yield* [html("h4", "", title), this.rows(rows)];
      else yield html("h4", "", title, html("span", "", "empty"));
    }

    const [before, after] = [round - 1, round].map((each) => run.state(id, scene.number, each));
    yield html("h4", "", "full state");
    for (const [key, text] of Object.entries(after)) {
      const value = html("span", before[key] === text ? "" : "changed", text);
      yield html("p", "code", html("span", "muted", `${key} `), value);
    }
    if (!Object.keys(after).length) {
      const name = run.name(id).replace(/^.*[^\w.-].*$/, (all) => `'${all.replaceAll("'", "'\\''")}'`);
      const parts = [...run.command, `--at ${scene.number}:${round}`, `--vertex ${name}`];
      yield html("code", "command", ...parts.flatMap((part) => [html("span", "", part), " "]));
    }
  }

  /** A small chart of the vertex's out-degree through the update. */
  outDegrees(id) {
    const { scene, run } = this;
    const stride = Math.ceil((scene.rounds + 1) / 70);
    const rounds = Array.from({ length: scene.rounds / stride + 1 }, (_, index) => index * stride);
    const degrees = rounds.map((round) => idsOf(scene.output(id, round), "out").length);
    const most = Math.max(1, run.threshold ?? 0, ...degrees);
    const bars = degrees.map((degree, index) => {
      const over = run.threshold !== null && degree > run.threshold;
      const bar = html("i", index === Math.floor(this.round / stride) ? "now" : over ? "over" : "");
      bar.style.height = `${(100 * degree) / most}%`;
      bar.title = `round ${rounds[index]}: ${degree}`;
      return bar;
    });
    return html("div", "history", ...bars);
  }

  events() {
    const { scene, round } = this;
    const rows = [];
    for (const { vertex, text } of scene.notes.get(round) ?? []) {
      rows.push(() => this.row(null, this.chip(vertex), ` ${text}`));
    }
    for (const sends of bundled(scene.sentIn(round))) {
      const [{ kind, text }] = sends;
      const ends = (end) => this.chips([...new Set(sends.map((send) => send[end]))], 3);
      rows.push(() => this.row(kind, html("span", "code", text), " ", ...ends("src"), " → ", ...ends("dst")));
    }
    for (const vertex of scene.outputs.get(round) ?? []) {
      const changes = this.changes(vertex);
      if (changes.length) rows.push(() => this.row(null, this.chip(vertex), ` ${changes.join("; ")}`));
    }
    return rows;
  }

  changes(vertex) {
    const [was, now] = [this.round - 1, this.round].map((each) => this.scene.output(vertex, each));
    return Object.entries(now).flatMap(([key, value]) => {
      if (String(value) === String(was[key] ?? "")) return [];
      if (!Array.isArray(value)) return `${key} = ${value}`;
      if (key === "out") return `out-degree ${idsOf(was, key).length} → ${value.length}`;
      if (key !== "mate") return `${key} changes`;
      return value.length ? `takes ${this.run.name(value[0])} as its mate` : "is free";
    });
  }

  /** A row for each different message, with those at its other end. */
  mail(sends, preposition, end) {
    const byText = new Map();
    for (const send of sends) addTo(byText, send.text, send);
    return [...byText].map(([text, same]) => () => {
      const others = this.chips(same.map((send) => send[end]), MOST_CHIPS_IN_A_ROW);
      return this.row(same[0].kind, html("span", "code", text), ` ${preposition} `, ...others);
    });
  }

  row(kind, ...parts) {
    const dot = html("i", "dot");
    if (kind !== null) tinted(dot, this.run.colour(kind));
    return html("li", "", dot, html("span", "", ...parts));
  }

  /** Rows come as functions, so that those beyond the limit are never built. */
  rows(makers, ifEmpty) {
    const rows = makers.slice(0, MOST_ROWS).map((make) => make());
    const rest = makers.length - rows.length;
    if (rest || !rows.length) rows.push(html("li", "muted", rest ? `and ${grouped(rest)} more` : ifEmpty));
    return html("ul", "rows", ...rows);
  }

  chip(vertex, style = "") {
    if (vertex === null) return html("span", "chip muted", "–");
    const chip = html("button", `chip ${style}`, this.run.name(vertex));
    chip.addEventListener("click", () => this.onSelect(vertex));
    return chip;
  }

  chips(vertices, most, styleOf = () => "") {
    const chips = vertices.slice(0, most).flatMap((vertex) => [this.chip(vertex, styleOf(vertex)), " "]);
    const rest = vertices.length - most;
    return rest > 0 ? [...chips, html("span", "muted", `+${grouped(rest)}`)] : chips;
  }

  changedChips(was, now) {
    const [before, after] = [new Set(was), new Set(now)];
    const all = [...now, ...was.filter((vertex) => vertex !== null && !after.has(vertex))];
    const styleOf = (vertex) => (!after.has(vertex) ? "lost" : before.has(vertex) ? "" : "gained");
    return all.length ? this.chips(all, MOST_CHIPS, styleOf) : [html("span", "muted", "none")];
  }
}
