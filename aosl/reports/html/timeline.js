// A lane for each target, in which overlapping windows stack. Times are Unix seconds.

const HOUR = 3600;
const DAY = 24 * HOUR;
const TICK_STEPS = [
  10, 30, 60, 300, 600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR,
  DAY, 2 * DAY, 7 * DAY, 28 * DAY, 91 * DAY, 364 * DAY,
];
const TICK_PX = 64;
const MOST_ZOOM = 64;

class Timeline {
  constructor(data, span, onSelect) {
    Object.assign(this, { data, span, zoom: 1, passes: [] });
    byId("zoom-in").onclick = () => this.zoomBy(2);
    byId("zoom-out").onclick = () => this.zoomBy(1 / 2);
    byId("lanes").onclick = ({ target }) => target.dataset.index && onSelect(target.dataset.index);
    addEventListener("resize", () => this.drawAxis());
    if (data.satellites.length <= TINTS.length) {
      const entry = (name, satellite) => html("li", { style: tint(satellite) }, name);
      byId("legend").append(...data.satellites.map(entry));
    }
  }

  show(passes) {
    const byTarget = this.data.targets.map(() => []);
    for (const pass of passes) byTarget[pass.target].push(pass);
    this.axis = html("div", {});
    byId("lanes").replaceChildren(
      html("div", { class: "lane axis" }, html("span", {}), this.axis),
      ...byTarget.filter((own) => own.length).map((own) => this.lane(own)),
    );
    this.drawAxis();
  }

  select(pass) {
    markSelected(byId("lanes"), pass);
  }

  percent(time) {
    const [start, end] = this.span;
    return (100 * (time - start)) / (end - start);
  }

  lane(passes) {
    const levels = [...stack(passes.filter((pass) => pass.scheduled))];
    levels.push(...stack(passes.filter((pass) => !pass.scheduled)));
    const pitch = Math.max(3, Math.min(11, Math.floor(60 / levels.length)));
    const bars = levels.flatMap((level, k) => level.map((pass) => this.bar(pass, k, pitch)));
    const { name } = this.data.targets[passes[0].target];
    const track = html("div", { style: `min-height:${levels.length * pitch + 7}px` }, ...bars);
    return html("div", { class: "lane" }, html("span", { title: name }, name), track);
  }

  bar(pass, level, pitch) {
    const left = this.percent(pass.aos);
    const width = this.percent(pass.los) - left;
    const place = `left:${left}%;width:${width}%;top:${4 + level * pitch}px;height:${pitch - 1}px`;
    return html("div", {
      class: pass.scheduled ? "window" : "window dropped",
      style: `${place};${tint(pass.satellite)}`,
      title: `${this.data.satellites[pass.satellite]}\n${pass.from} to ${pass.until}`,
      "data-index": pass.index,
    });
  }

  zoomBy(factor) {
    const scroller = byId("scroller");
    const middle = (scroller.scrollLeft + scroller.clientWidth / 2) / scroller.scrollWidth;
    this.zoom *= factor;
    this.drawAxis();
    const selected = scroller.querySelector(".selected");
    const share = selected ? parseFloat(selected.style.left) / 100 : middle;
    scroller.scrollLeft = share * this.axis.clientWidth - scroller.clientWidth / 3;
  }

  drawAxis() {
    byId("lanes").style.width = `${100 * this.zoom}%`;
    byId("zoom-out").disabled = this.zoom === 1;
    byId("zoom-in").disabled = this.zoom === MOST_ZOOM;
    const shortest = ((this.span[1] - this.span[0]) * TICK_PX) / this.axis.clientWidth;
    const step = TICK_STEPS.find((seconds) => seconds >= shortest) ?? TICK_STEPS.at(-1);
    const ticks = [...this.ticks(step)];
    const label = ([left, text]) => html("time", { style: `left:${left}%` }, text);
    const rule = ([left]) =>
      `linear-gradient(var(--rule), var(--rule)) ${left}% 0 / 1px 100% no-repeat`;
    this.axis.replaceChildren(...ticks.map(label));
    byId("lanes").style.setProperty("--grid", ticks.map(rule).join() || "none");
  }

  /** Yields the place and label of each round local time, under the offset then in force. */
  *ticks(step) {
    const { offsets } = this.data;
    for (const [k, [since, offset]] of offsets.entries()) {
      const until = Math.min(offsets[k + 1]?.[0] ?? Infinity, this.span[1]);
      const first = Math.ceil((Math.max(since, this.span[0]) + offset) / step) * step;
      for (let local = first; local - offset < until; local += step) {
        const text = new Date(local * 1000).toUTCString();
        const label = local % DAY ? text.slice(17, step < 60 ? 25 : 22) : text.slice(5, 11);
        yield [this.percent(local - offset), label];
      }
    }
  }
}

/** Shares passes, in order of AOS, among as few levels as keep them apart. */
function stack(passes) {
  const levels = [];
  for (const pass of passes) {
    const level = levels.find((others) => others.at(-1).los <= pass.aos);
    if (level) level.push(pass);
    else levels.push([pass]);
  }
  return levels;
}
