// Saving the stage as an SVG file that stands by itself.

const PAINT = [
  "fill", "stroke", "stroke-width", "stroke-linecap", "stroke-linejoin", "stroke-dasharray", "opacity",
];
const LETTERING = ["font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline", "paint-order"];

function savePicture(name) {
  const original = byId("graph");
  const copy = original.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  // Drawing programs know no CSS variables, so each shape gets its own paint.
  original.querySelectorAll("*").forEach((element, index) => {
    const [style, twin] = [getComputedStyle(element), copies[index]];
    for (const attribute of ["style", "class"]) twin.removeAttribute(attribute);
    if (style.display === "none" || element.getAttribute("d") === "") return twin.remove();
    for (const key of element.tagName === "text" ? [...PAINT, ...LETTERING] : PAINT) {
      twin.setAttribute(key, style.getPropertyValue(key).replace("rgba(0, 0, 0, 0)", "none"));
    }
  });
  const { width, height } = original.getBoundingClientRect();
  copy.removeAttribute("style");
  setAttributes(copy, { width, height, viewBox: `0 0 ${width} ${height}` });
  copy.prepend(svg("rect", { width, height, fill: themeColour("ground") }));
  const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  const link = Object.assign(html("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
