// The Earth in longitude and latitude, drawn three times over so that it has no seam.

const NARROWEST_VIEW = 75;

class WorldMap {
  constructor({ shores, targets }) {
    Object.assign(this, { targets, whole: false, layer: svg("g", {}) });
    const shapes = [
      svg("path", { class: "land", d: shores.map((ring) => pathOf(onMap(ring))).join("") }),
      svg("path", { class: "grid", d: graticule() }),
      ...targets.flatMap((target) => targetShapes(target, "")),
    ];
    byId("map").append(...repeated(shapes), this.layer);
    byId("map-view").onclick = () => {
      this.whole = !this.whole;
      this.select(this.pass);
    };
  }

  select(pass) {
    this.pass = pass;
    const target = this.targets[pass.target];
    const track = onMap(pass.ground);
    const site = target.site && [target.site[0], -target.site[1]];
    const box = (!this.whole && viewAround(track, site)) || [-180, -90, 360, 180];
    const size = box[2] / 100;
    const shapes = [...targetShapes(target, " selected"), ...trackShapes(track, 1.3 * size)];
    if (site) shapes.push(textAt([site[0], site[1] + 4 * size], "name", target.name));
    this.layer.setAttribute("font-size", 3.3 * size);
    this.layer.replaceChildren(...repeated(shapes));
    byId("map").setAttribute("viewBox", box.join(" "));
    byId("map").classList.toggle("world", box[2] === 360);
    byId("map-view").textContent = this.whole ? "Zoom to pass" : "Whole world";
  }
}

/** Returns a line with y down, moved by whole turns until its middle is on the middle map. */
function onMap(steps) {
  const line = points(steps);
  const turns = Math.round(line.reduce((sum, [lon]) => sum + lon, 0) / line.length / 360);
  return line.map(([lon, lat]) => [lon - 360 * turns, -lat]);
}

function repeated(shapes) {
  const copy = (lon) =>
    svg("g", { transform: `translate(${lon})` }, ...shapes.map((shape) => shape.cloneNode(true)));
  return [-360, 0, 360].map(copy);
}

function graticule() {
  let path = "";
  for (let lon = -180; lon < 180; lon += 30) path += `M${lon},-90V90`;
  for (let lat = -60; lat <= 60; lat += 30) path += `M-180,${lat}H180`;
  return path;
}

function targetShapes({ name, rings, site }, state) {
  const shape = (kind, d) => svg("path", { class: kind + state, d }, svg("title", {}, name));
  if (site) return [shape("site", `M${site[0] > 180 ? site[0] - 360 : site[0]},${-site[1]}h0`)];
  return rings.map((ring) => shape("outline", pathOf(onMap(ring))));
}

/** Returns a view that holds the track and the site, or nothing if only the world would. */
function viewAround(track, site) {
  if (!track.length) return null;
  const near = site ? [[site[0] + 360 * Math.round((track[0][0] - site[0]) / 360), site[1]]] : [];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const values = [...track, ...near].map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const width = Math.max(NARROWEST_VIEW, 1.4 * (right - left), 2.1 * (bottom - top));
  const height = width / 1.5;
  if (height > 180) return null;
  const y = Math.min(Math.max((top + bottom - height) / 2, -90), 90 - height);
  return [(left + right - width) / 2, y, width, height];
}
