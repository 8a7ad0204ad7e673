// The page's position in the run, and the keys and buttons that move it.

const SECONDS_A_ROUND = 0.9;
const LONGEST_PLAY = 30;

class Player {
  constructor(run) {
    this.run = run;
    this.time = this.target = 0;
    this.selected = null;
    this.playing = false;
    this.still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.stage = new Stage((vertex) => this.select(vertex), () => this.draw());
    this.panel = new Panel((vertex) => this.select(vertex));
    this.strip = new RoundStrip((round) => this.jump(round));
    this.timeline = new Timeline(run, (number) => number === this.scene.number || this.open(number));
    showHeader(run);
    this.followAddress();
    this.listen();
  }

  /** `#412` and `#412:3` in the address name a moment. */
  followAddress() {
    const [, number, round] = /^#(\d+)(?::(\d+))?$/.exec(location.hash) ?? [];
    this.open(Number(number ?? this.run.opening), round && Number(round));
  }

  open(number, round) {
    if (number === undefined) return;
    const { run } = this;
    const scene = (this.scene = new Scene(run, clamp(number, run.first, run.last)));
    if (!scene.vertices.has(this.selected)) this.selected = scene.update.ends[0];
    this.selected = scene.update.failure?.vertex ?? this.selected;
    showHeading(scene);
    this.stage.show(scene);
    this.strip.show(scene);
    this.timeline.draw(scene.number);
    byId("previous-update").disabled = scene.number === run.first;
    byId("next-update").disabled = scene.number === run.last;
    byId("previous-cascade").disabled = this.beside(run.cascades, -1) === undefined;
    byId("next-cascade").disabled = this.beside(run.cascades, 1) === undefined;
    this.described = null;
    this.jump(round ?? scene.highlight());
  }

  /** The nearest of some updates after this one, or before it. */
  beside(numbers = [], direction) {
    const { number } = this.scene;
    return direction > 0 ? numbers.find((n) => n > number) : numbers.findLast((n) => n < number);
  }

  select(vertex) {
    this.selected = vertex;
    this.draw();
  }

  selectBeside(direction) {
    const ids = [...this.scene.vertices.keys()];
    this.select(ids.at((ids.indexOf(this.selected) + direction) % ids.length));
  }

  jump(round) {
    this.time = clamp(round, 0, this.scene.rounds);
    this.glide(round, false);
  }

  stepRound(direction) {
    const round = (this.playing ? Math.round(this.time) : this.target) + direction;
    if (this.still) this.jump(round);
    else this.glide(round, false);
  }

  togglePlay() {
    if (this.playing) return this.glide(Math.round(this.time), false);
    // The picture that an update opens on is a preview; it is played from its start.
    if (!this.moved || this.time === this.scene.rounds) this.time = 0;
    this.glide(this.scene.rounds, true);
  }

  glide(round, playing) {
    this.moved = this.described !== null;
    this.target = clamp(round, 0, this.scene.rounds);
    this.playing = playing;
    cancelAnimationFrame(this.request);
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      const left = this.target - this.time;
      const pace = Math.max(1 / SECONDS_A_ROUND, this.scene.rounds / LONGEST_PLAY);
      const stride = ((now - last) / 1000) * (this.playing ? pace : 2.5 * Math.max(1, 2 * Math.abs(left)));
      last = now;
      this.time = stride >= Math.abs(left) ? this.target : this.time + Math.sign(left) * stride;
      if (this.time === this.target) this.playing = false;
      else this.request = requestAnimationFrame(advance);
      this.draw();
    };
    advance();
  }

  draw() {
    const { scene, selected } = this;
    const round = Math.round(this.time);
    this.stage.draw(this.time, selected);
    this.strip.draw(this.time);
    byId("play").classList.toggle("playing", this.playing);
    if (this.described !== `${round} ${selected}`) {
      this.described = `${round} ${selected}`;
      this.panel.show(scene, round, selected);
      const shown = html("b", "", `Round ${grouped(round)}`);
      byId("round").replaceChildren(shown, ` of ${grouped(scene.rounds)}`);
    }
    // Browsers limit how often the address may change, so it follows once the page is at rest.
    clearTimeout(this.addressing);
    this.addressing = setTimeout(() => history.replaceState(null, "", `#${scene.number}:${round}`), 300);
  }

  listen() {
    const { run } = this;
    const touching = () => run.touchedIn.get(this.selected);
    const actions = [
      [" ", "play", () => this.togglePlay()],
      ["ArrowLeft", "back", () => this.stepRound(-1)],
      ["ArrowRight", "forward", () => this.stepRound(1)],
      ["ArrowUp", "previous-update", () => this.open(this.scene.number - 1)],
      ["ArrowDown", "next-update", () => this.open(this.scene.number + 1)],
      ["C", "previous-cascade", () => this.open(this.beside(run.cascades, -1))],
      ["c", "next-cascade", () => this.open(this.beside(run.cascades, 1))],
      ["i", "verdict", () => this.open(run.opening)],
      ["?", "show-keys", () => byId("keys").showModal()],
      ["Home", null, () => this.jump(0)],
      ["End", null, () => this.jump(Infinity)],
      ["v", null, () => this.selectBeside(1)],
      ["V", null, () => this.selectBeside(-1)],
      ["t", null, () => this.open(this.beside(touching(), 1))],
      ["T", null, () => this.open(this.beside(touching(), -1))],
      ["g", null, () => byId("goto").focus()],
      ["+", null, () => this.stage.zoom(1.4)],
      ["-", null, () => this.stage.zoom(1 / 1.4)],
      ["0", null, () => this.stage.zoom(0)],
      ["Escape", null, () => this.select(null)],
    ];
    for (const [, button, act] of actions) if (button) byId(button).addEventListener("click", act);
    addEventListener("keydown", (event) => {
      const elsewhere = event.target === byId("goto") || byId("keys").open;
      const action = actions.find(([key]) => key === event.key);
      if (!action || elsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action[2]();
    });
    byId("goto").addEventListener("keydown", ({ key, target }) => {
      if (key !== "Enter" && key !== "Escape") return;
      const number = parseInt(target.value.replaceAll(",", ""), 10);
      if (key === "Enter" && number) this.open(number);
      target.value = "";
      target.blur();
    });
    byId("keys").addEventListener("click", () => byId("keys").close());
    addEventListener("hashchange", () => this.followAddress());
    new ResizeObserver(() => {
      this.stage.place();
      this.timeline.draw(this.scene.number);
      this.draw();
    }).observe(byId("stage"));
  }
}

new Player(new Run(JSON.parse(byId("data").textContent)));
