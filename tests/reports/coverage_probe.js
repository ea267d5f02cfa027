// Uses the page of coverage as a person would, and gives what was seen.
{
  const choose = (id, value) => {
    byId(id).value = value;
    byId(id).dispatchEvent(new Event("change"));
  };
  // An event's position is in whole pixels, so it is given here as a plain object.
  const hover = (id, x, y) => {
    const point = new DOMPoint(x, y).matrixTransform(byId(id).getScreenCTM());
    byId(id).onpointermove({ clientX: point.x, clientY: point.y });
    return byId("tip").hidden ? null : texts("#tip dd");
  };
  const legendAt = (lon, lat) => {
    const filled = all("#map .cells").find((path) => path.isPointInFill(new DOMPoint(lon, -lat)));
    return texts(`#shades .${filled.classList[1]}`)[0];
  };

  choose("area", "");
  const opening = byId("measure").selectedOptions[0].textContent;
  choose("measure", 0);
  const seen = {
    opening,
    names: texts("td.target"),
    loaded: performance.getEntriesByType("resource").length + all("[src], [href], img").length,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    hovered: CENTRES.map(([lon, lat]) => hover("map", lon, -lat)),
    offCells: hover("map", 0, 89),
    passes: CENTRES.map(([lon, lat]) => legendAt(lon, lat)),
    atTheEnd: hover("curve", 300, 100),
  };
  const legendsOf = (measure) => {
    choose("measure", measure);
    return CENTRES.map(([lon, lat]) => legendAt(lon, lat));
  };
  [seen.firstSight, seen.share, seen.gap, seen.fewest] = [3, 4, 5, 6].map(legendsOf);

  seen;
}
