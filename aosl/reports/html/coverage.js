// The page of coverage: a map of cells, a curve of area covered, and a table of the areas.

const MAP_ASPECT = 2;
const CURVE_SIZE = [300, 200];

/** The map. A place on it is a cell: a run of cells that lie side by side, and a position `k` in it. */
class CellMap {
  constructor({ areas, runs, measures, shores, coasts }) {
    Object.assign(this, { areas, measures, layer: svg("g", {}) });
    let cells = 0;
    this.runs = runs.map(([area, count, west, south, width, height]) => {
      cells += count;
      return { area, first: cells - count, count, west, south, width, height };
    });
    const path = (lines) => lines.map((line) => pathOf(onMap(line))).join("");
    [this.land, this.coasts] = [path(shores), path(coasts)];
    this.pointed = svg("path", { class: "pointed" });
    byId("map").append(this.layer, this.pointed);
    showValues(byId("map"), this);
  }

  show(chosen, { legend, shades, cells }) {
    const isChosen = new Set(chosen);
    this.shown = this.runs.filter((run) => isChosen.has(run.area));
    const paths = new Map(legend.map(([shade]) => [shade, ""]));
    for (const run of this.shown) {
      const shadeAt = (k) => shades[cells[run.first + k]];
      for (let from = 0, to = 1; from < run.count; to++) {
        if (to < run.count && shadeAt(to) === shadeAt(from)) continue;
        paths.set(shadeAt(from), paths.get(shadeAt(from)) + boxPath(run, from, to));
        from = to;
      }
    }
    const areas = chosen.map((area) => this.areas[area]);
    const outline = (line) => line.map(([lon, lat], k) => `${k ? "L" : "M"}${lon},${-lat}`).join("");
    this.layer.replaceChildren(
      ...repeated([svg("path", { class: "land", d: this.land })]),
      ...repeated([
        ...[...paths].map(([shade, d]) => svg("path", { class: `cells shade-${shade}`, d })),
        svg("path", { class: "grid", d: graticule() }),
        svg("path", { class: "coast", d: this.coasts }),
        svg("path", { class: "outline", d: areas.flatMap((a) => a.lines.map(outline)).join("") }),
      ]),
    );
    this.pointed.removeAttribute("d");
    this.view = viewOf(areas.map(({ box }) => box));
    byId("map").setAttribute("viewBox", this.view.join(" "));
    const key = ([shade, name]) => html("li", { class: `shade-${shade}` }, name);
    byId("shades").replaceChildren(...legend.filter(([shade]) => paths.get(shade)).map(key));
  }

  placeAt({ x: lon, y }) {
    const eastOf = ({ west }) => (((lon - west) % 360) + 360) % 360;
    const run = this.shown.findLast(
      (run) => -y >= run.south && -y < run.south + run.height && eastOf(run) < run.count * run.width,
    );
    return run && { run, k: Math.floor(eastOf(run) / run.width) };
  }

  /** Left and right go through all the cells, row after row. Up and down stay within an area. */
  movedBy(cell, right, up) {
    if (!this.shown.includes(cell?.run)) {
      const run = this.shown[this.shown.length >> 1];
      return run && { run, k: run.count >> 1 };
    }
    const { run, k } = cell;
    if (up) {
      const isBeyond = ({ area, south }) => area === run.area && up * (south - run.south) > 0;
      const beyond = this.shown.filter(isBeyond);
      const row = up * Math.min(...beyond.map(({ south }) => up * south));
      return nearestCell(beyond.filter(({ south }) => south === row), centreOf(cell)[0]) ?? cell;
    }
    if (k + right >= 0 && k + right < run.count) return { run, k: k + right };
    const next = this.shown[this.shown.indexOf(run) + right];
    return next ? { run: next, k: right > 0 ? 0 : next.count - 1 } : cell;
  }

  mark(cell) {
    if (!cell) return this.pointed.removeAttribute("d");
    const { run, k } = cell;
    const [lon, lat] = centreOf(cell);
    const turn = 360 * Math.round((this.view[0] + this.view[2] / 2 - lon) / 360);
    this.pointed.setAttribute("d", boxPath({ ...run, west: run.west + turn }, k, k + 1));
    const decimals = Math.max(1, Math.ceil(1 - Math.log10(run.height)));
    const angle = (deg, signs) => `${Math.abs(deg).toFixed(decimals)}\u00b0${signs[+(deg < 0)]}`;
    const pairs = [
      [this.areas[run.area].name, `${angle(lat, "NS")} ${angle(withinHalfTurn(lon), "EW")}`],
      ...this.measures.map(({ label, texts, cells }) => [label, texts[cells[run.first + k]]]),
    ];
    return { point: new DOMPoint(lon + turn, -lat), pairs };
  }
}

function withinHalfTurn(lon) {
  return lon - 360 * Math.round(lon / 360);
}

function centreOf({ run, k }) {
  return [run.west + (k + 0.5) * run.width, run.south + run.height / 2];
}

/** Returns the cell of some runs that is nearest to a longitude, if there are any. */
function nearestCell(runs, lon) {
  const cells = runs.flatMap((run) => Array.from({ length: run.count }, (_, k) => ({ run, k })));
  const distance = (cell) => Math.abs(withinHalfTurn(centreOf(cell)[0] - lon));
  return cells.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best), cells[0]);
}

/** Returns the outline of a run's cells from one up to another. */
function boxPath({ west, south, width, height }, from, to) {
  return `M${west + from * width},${-south}H${west + to * width}v${-height}H${west + from * width}z`;
}

/** Returns a view of some boxes in which shapes are true at the middle latitude. */
function viewOf(boxes) {
  const [west, south, east, north] = [Math.min, Math.min, Math.max, Math.max].map((pick, side) =>
    pick(...boxes.map((box) => box[side])),
  );
  const squeeze = Math.cos(((south + north) / 360) * Math.PI);
  const height = 1.2 * Math.max(north - south, ((east - west) * squeeze) / MAP_ASPECT);
  const width = (height * MAP_ASPECT) / squeeze;
  if (width > 360) return [-180, -90, 360, 180];
  const top = Math.min(Math.max(-(south + north + height) / 2, -90), 90 - height);
  return [(west + east - width) / 2, top, width, height];
}

/** Tells whether boxes are so small and far apart that a view of all would show little. */
function areSpecks(boxes) {
  const [, , width, height] = viewOf(boxes);
  const size = ([west, south, east, north]) => (east - west) * (north - south);
  return boxes.reduce((sum, box) => sum + size(box), 0) < 0.02 * width * height;
}

/** The curve of area covered. A place on it is the number of a step in time. */
class Curve {
  constructor({ areas, curve }) {
    Object.assign(this, curve, { areas, layer: svg("g", {}) });
    const [width, height] = CURVE_SIZE;
    const label = (x, y, text) => svg("text", { x, y }, text);
    this.cursor = svg("path", { class: "cursor" });
    byId("curve").append(
      ...[0, 25, 50, 75, 100].flatMap((percent) => {
        const y = height * (1 - percent / 100);
        return [svg("path", { class: "grid", d: `M0,${y}H${width}` }), label(-20, y, `${percent}%`)];
      }),
      ...[[0, "0"], ...this.ticks].flatMap(([share, text]) => [
        svg("path", { class: "grid", d: `M${share * width},0V${height}` }),
        label(share * width, height + 12, text),
      ]),
      label(width / 2, height + 30, "Time from the start"),
      this.layer,
      this.cursor,
    );
    showValues(byId("curve"), this);
  }

  show(chosen) {
    const [width, height] = CURVE_SIZE;
    const point = (percent, k) => [(width * k) / (this.times.length - 1), height * (1 - percent / 100)];
    const line = (area) =>
      svg("path", { class: "line", style: tint(area), d: pathOf(this.percent[area].map(point)) });
    this.layer.replaceChildren(...chosen.map(line));
    // With more lines than tints, a legend would tell none apart.
    this.named = chosen.length <= TINTS.length ? chosen : [];
    const key = (area) => html("li", { style: tint(area) }, this.areas[area].name);
    byId("lines").replaceChildren(...this.named.map(key));
  }

  placeAt({ x }) {
    return stepped(0, Math.round((x / CURVE_SIZE[0]) * (this.times.length - 1)), this.times.length);
  }

  movedBy(k, right, up) {
    return stepped(k ?? this.times.length - 1, right + up, this.times.length);
  }

  mark(k) {
    if (k === undefined) return this.cursor.removeAttribute("d");
    const x = (CURVE_SIZE[0] * k) / (this.times.length - 1);
    this.cursor.setAttribute("d", `M${x},0V${CURVE_SIZE[1]}`);
    const covered = (area) => [this.areas[area].name, `${this.percent[area][k].toFixed(1)}%`];
    const pairs = [["By", this.times[k]], ...this.named.map(covered)];
    return { point: new DOMPoint(x, CURVE_SIZE[1]), pairs };
  }
}

function fillTable({ areas, columns }) {
  const heading = ({ kind, label }) => html("th", { class: kind }, label);
  const rows = areas.map((_, area) => {
    const cell = ({ name, kind, label, cells }) =>
      html("td", { class: `${name} ${kind}`, "data-label": label }, cells[area] || "\u2013");
    return html("tr", { "data-index": area }, ...columns.map(cell));
  });
  document.querySelector("thead").append(html("tr", {}, ...columns.map(heading)));
  document.querySelector("tbody").append(...rows);
}

function showCoverage(data) {
  const [map, curve] = [new CellMap(data), new Curve(data)];
  const [area, measure] = [byId("area"), byId("measure")];
  const body = document.querySelector("tbody");
  const show = () => {
    const chosen = area.value ? [Number(area.value)] : [...data.areas.keys()];
    map.show(chosen, data.measures[measure.value]);
    curve.show(chosen);
    markRow(body, area.value);
  };
  area.append(...data.areas.map(({ name }, value) => html("option", { value }, name)));
  area.hidden = data.areas.length === 1;
  if (!area.hidden && areSpecks(data.areas.map(({ box }) => box))) area.value = 0;
  measure.append(...data.measures.map(({ label }, value) => html("option", { value }, label)));
  measure.value = data.measures.findIndex(({ label }) => label === data.opening);
  area.onchange = measure.onchange = show;
  const select = (index) => {
    area.value = index;
    show();
  };
  const choose = ({ target }) => {
    select(target.closest("tr").dataset.index);
    byId("chart").scrollIntoView({ block: "nearest", behavior: "smooth" });
  };
  const moveBy = (step) => {
    select(stepped(document.activeElement.sectionRowIndex, step, data.areas.length));
    focusRow(body);
  };
  const open = (event) => {
    choose(event);
    byId("map").focus({ preventScroll: true });
  };
  body.onclick = choose;
  onKeys(body, { ...listKeys(moveBy), Enter: open, " ": open });
  fillTable(data);
  byId("coverage").hidden = false;
  fitTable();
  drawFromControls(show);
}

showCoverage(JSON.parse(byId("data").textContent));
