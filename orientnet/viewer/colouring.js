// A protocol's own outputs in the picture: a colour for each value of one key, and a stroke along
// the edges that a key such as `parent` points at.

const DRAWN_KEYS = ["out", "label", "mate", "sparsifier", "cover"];
const VALUE_COLOURS = [
  "#4e9bff", "#ff9d3c", "#3fd08a", "#f2609c", "#b388ff", "#f0dc4e", "#3fd3dd", "#e5533d", "#a4d65e", "#c9a27a",
];
const RAMP = [[94, 79, 214], [47, 155, 224], [63, 208, 138], [250, 230, 80]];
const RAMP_STEPS = 32;
const FLAG_COLOURS = new Map([["True", "#ff9d3c"], ["False", "#46577e"]]);
const MOST_SWATCHES = 10;

class Colouring {
  /** `key` is the user's choice: "" for no colours, and null to leave it to the scene. */
  constructor(scene, key) {
    this.scene = scene;
    const own = [...scene.run.keys].filter((each) => !DRAWN_KEYS.includes(each));
    this.pointer = [key, ...own].find((each) => each && !["out", "mate"].includes(each) && this.points(each));
    const telling = own.filter((each) => each !== this.pointer);
    this.key = key ?? telling.find((each) => this.valuesOf(each, scene.rounds).size > 1) ?? telling[0] ?? "";
    this.values = this.key && this.key !== this.pointer ? [...this.valuesOf(this.key)] : [];
    this.values.sort(new Intl.Collator("en", { numeric: true }).compare);
    this.places = new Map(this.values.map((value, place) => [value, place]));
    // A small number keeps its colour from update to update.
    this.small = this.values.every((value) => /^\d\d?$/.test(value));
    const numbers = this.values.map(Number).filter(Number.isFinite).sort((p, q) => p - q);
    const others = this.values.filter((value) => !Number.isFinite(Number(value)) && !/^-?(inf|nan|Infinity|NaN)$/.test(value));
    if (numbers.length > 2 && !others.length && !/colou?r/.test(this.key)) this.range = [numbers[0], numbers.at(-1)];
  }

  /** Whether a key holds ids, and all of them are the vertex itself or its neighbours. */
  points(key) {
    const { scene } = this;
    let found = false;
    for (const id of scene.vertices.keys()) {
      const ids = idsOf(scene.output(id, scene.rounds), key);
      const near = ids.length ? new Set([id, null, ...scene.neighbours(id)]) : null;
      if (ids.some((other) => !near.has(other))) return false;
      found ||= ids.length > 0;
    }
    return found;
  }

  /** The different values after one round, or else all through the update. */
  valuesOf(key, round) {
    const { scene } = this;
    const outputs = [...scene.vertices.keys()].map((id) => scene.output(id, round ?? 0));
    if (round === undefined) for (const [, , output] of scene.update.outputs) outputs.push(output);
    return new Set(outputs.map((output) => this.valueIn(output, key)).filter((value) => value !== null));
  }

  valueIn(output, key = this.key) {
    const value = Object.hasOwn(output, key) ? output[key] : "None";
    if (!Array.isArray(value)) return value === "None" ? null : value.replace(/^'(.*)'$/, "$1");
    return key === "out" ? String(value.length) : `"${value.map((id) => this.scene.run.name(id)).join('", "')}"`;
  }

  colour(value) {
    if (!this.places.has(value)) return null;
    if (this.range) {
      const [low, high] = this.range;
      return Number.isFinite(Number(value)) ? rampColour((value - low) / (high - low || 1)) : null;
    }
    const place = this.small ? Number(value) : this.places.get(value);
    return FLAG_COLOURS.get(value) ?? VALUE_COLOURS[place] ?? `hsl(${(place * 137.5) % 360} 65% 62%)`;
  }

  *legend() {
    if (this.pointer) yield html("li", "", html("i", "stroke pointed"), this.pointer);
    if (!this.values.length) return;
    yield html("li", "", html("b", "", this.key));
    if (this.range) {
      const ramp = html("i", "ramp");
      ramp.style.background = `linear-gradient(90deg, ${[0, 1, 2, 3].map((stop) => rampColour(stop / 3))})`;
      yield html("li", "", briefly(this.range[0]), ramp, briefly(this.range[1]));
      return;
    }
    for (const value of this.values.slice(0, MOST_SWATCHES)) {
      yield html("li", "swatch", tinted(html("i", "disc"), this.colour(value)), shortened(value, 20));
    }
    if (this.values.length > MOST_SWATCHES) yield html("li", "", `+${grouped(this.values.length - MOST_SWATCHES)}`);
  }
}

function rampColour(share) {
  const along = (Math.round(share * RAMP_STEPS) / RAMP_STEPS) * (RAMP.length - 1);
  const stop = Math.min(Math.floor(along), RAMP.length - 2);
  return `rgb(${RAMP[stop].map((from, part) => Math.round(from + (RAMP[stop + 1][part] - from) * (along - stop)))})`;
}

/** A number, or the text of one, in a few characters. */
function briefly(number, digits = 3) {
  const isWhole = Number.isInteger(Number(number));
  return String(isWhole ? number : Number(Number(number).toPrecision(digits)));
}
