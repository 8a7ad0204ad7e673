// The words above and below the picture: the run's header, the update's heading and the legend.

function showHeader(run) {
  document.title = `${run.file} · orientnet`;
  byId("protocol").textContent = run.protocol;
  byId("facts").replaceChildren(...run.facts.map((fact) => html("li", "", fact)));
  [byId("verdict").className, byId("verdict").textContent] = run.verdict;
  byId("notices").replaceChildren(...run.notices.filter((text) => !DISMISSED.has(text)).map(noticeOf));
}

const DISMISSED = new Set();

function noticeOf(text) {
  const close = Object.assign(html("button", "", "✕"), { ariaLabel: "Dismiss this note" });
  const line = html("p", "", html("b", "", "Note"), text, close);
  close.addEventListener("click", () => (DISMISSED.add(text), line.remove()));
  return line;
}

function showHeading(scene, colouring) {
  const { update, run } = scene;
  const badge = update.failure ? "failed" : update.cascade ? "cascade" : "";
  byId("update").textContent = scene.number ? `Update ${grouped(scene.number)}` : "No update yet";
  byId("update-text").textContent = update.text + (update.answer ? `  →  ${update.answer}` : "");
  byId("badge").className = badge;
  byId("badge").textContent = update.failure?.update === null ? "stopped after this" : badge;
  byId("failure").hidden = !update.failure;
  byId("failure").textContent = update.failure?.message ?? "";

  const flips = [...scene.flips.values()].reduce((sum, count) => sum + count, 0);
  const lost = scene.astray.filter((send) => send.arrives === LOST).length;
  const changes = update.changes?.length;
  const figures = [
    ...(changes > 1 ? [[changes, "changes"]] : []),
    [update.rounds, plural(update.rounds, "round")],
    [update.messages, plural(update.messages, "message")],
    ...(lost ? [[lost, "lost"]] : []),
    ...(scene.oriented ? [[flips, plural(flips, "flip")]] : []),
    [scene.woken, scene.whole ? "touched" : scene.woken === 1 ? "vertex" : "vertices"],
  ];
  byId("figures").replaceChildren(
    ...figures.map(([count, noun]) => html("div", "", html("dt", "", noun), html("dd", "", grouped(count)))),
  );

  const strokes = new Set(scene.edges.map((edge) => edge.fate).filter(Boolean));
  if (scene.laysDown) strokes.delete("inserted");
  if (flips) strokes.add("flipped");
  if (scene.has("mate")) strokes.add("matched");
  const degrees = run.threshold ? `out-degree, of Δ = ${run.threshold}` : "out-degree inside";
  const entry = (mark, text) => html("li", "", html("i", mark), text);
  byId("legend").replaceChildren(
    ...scene.kinds.map((kind) => html("li", "", tinted(html("i", "dot"), run.colour(kind)), kind)),
    ...(scene.astray.length > lost ? [entry("dot hollow", "late")] : []),
    ...(lost ? [entry("cross", "lost")] : []),
    html("li", "spacer"),
    ...(run.homes ? [entry("dot square", "crosses a socket"), entry("dot grey", "within a process")] : []),
    ...colouring.legend(),
    ...[...strokes].map((style) => entry(`stroke ${style}`, style)),
    ...(scene.oriented ? [entry("ring", degrees)] : []),
  );

  const keys = [...run.keys].map((key) => new Option(key === "out" ? "out-degree" : key, key));
  byId("colour-by").replaceChildren(new Option("nothing", ""), ...keys);
  byId("colour-by").value = colouring.key;
  byId("whole").hidden = !run.whole;
  byId("whole").ariaPressed = scene.whole;
}
