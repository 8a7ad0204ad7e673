// Two small charts of the updates that lead up to the one shown.

const CHARTED_UPDATES = 40;

function drawCharts({ run, number, oriented }) {
  const end = number - run.first + 1;
  const updates = run.updates.slice(Math.max(0, end - CHARTED_UPDATES), end);
  byId("outdegree-chart").closest("#charts > div").hidden = !oriented;
  for (const [key, limit] of [["messages", null], ["outdegree", run.threshold]]) {
    const { pen, width, height } = freshCanvas(byId(`${key}-chart`));
    const most = Math.max(1, (limit ?? 0) + 1, ...updates.map((update) => update[key]));
    const step = width / CHARTED_UPDATES;
    updates.forEach((update, index) => {
      const rise = Math.max(1, (update[key] / most) * height);
      const over = limit !== null && update[key] > limit;
      pen.fillStyle = themeColour(over ? "fail" : index === updates.length - 1 ? "accent" : "quiet");
      pen.fillRect(width - (updates.length - index) * step, height - rise, step - 1, rise);
    });
    pen.fillStyle = themeColour("flip");
    if (limit !== null) pen.fillRect(0, Math.round(height * (1 - limit / most)), width, 1);
    byId(`${key}-now`).textContent = (key === "outdegree" ? "≤ " : "") + grouped(updates.at(-1)?.[key] ?? 0);
  }
}
