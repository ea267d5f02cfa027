// A pointing's field as it looks from the station, and the satellite's path across it.

const FIELD_RADIUS = 100;
const STEPS_PER_SIDE = 32;

function drawField(pass, target, times) {
  const shown = pass.field?.path.length > 0;
  byId("view").hidden = !shown;
  if (!shown) return;

  const { radius, zenith } = pass.field;
  const path = points(pass.field.path).map(([x, y]) => [x, -y]);
  const closest = nearestToCentre(path);
  const separation = angleText((radius * Math.hypot(...closest)) / FIELD_RADIUS, radius);
  const sides = target.onHorizon ? ["Up", "Right", "Down", "Left"] : [..."NWSE"];
  const side = (name, k) =>
    textAt(polar(90 * k, FIELD_RADIUS + (k % 2 ? 8 + 2.5 * name.length : 11)), "compass", name);

  byId("field").replaceChildren(
    ...fieldShapes(target, radius),
    svg("path", { class: "grid", d: [0, 90].map((angle) => spoke(angle, FIELD_RADIUS)).join("") }),
    ...sides.map(side),
    ...(target.onHorizon ? [] : [arrowhead(polar(zenith, FIELD_RADIUS - 5), zenith, "zenith")]),
    svg("path", { class: "miss", d: pathOf([[0, 0], closest]) }),
    ...trackShapes(path, 3.2),
    ...travelArrow(path),
    svg("circle", { class: "point closest", cx: closest[0], cy: closest[1], r: 2.4 }),
    ...fieldLabels(path, closest, separation),
  );
  markTimes(byId("field"), path, times, 9);
  byId("field-caption").textContent = [
    sizeText(target, radius),
    `The satellite comes within ${separation} of the centre.`,
    target.onHorizon ? "" : "The grey arrow points to the zenith.",
  ].join(" ");
}

/** Draws a round field with a ring at half its radius, or a rectangle and the circle around it. */
function fieldShapes({ disc, rectangle }, radius) {
  const ring = svg("circle", { class: "grid", r: rectangle ? FIELD_RADIUS : FIELD_RADIUS / 2 });
  const shape = rectangle
    ? svg("path", { class: "dome", d: `${pathOf(rectangleOutline(rectangle, radius))}Z` })
    : svg("circle", { class: `dome ${disc ?? ""}`, r: FIELD_RADIUS });
  return [shape, ring];
}

/**
 * Returns points around the part of a rectangle that is within the picture's radius. The picture
 * keeps distances from the centre true, so the sides of a very wide field are curves.
 */
function rectangleOutline({ width, height, turn }, radius) {
  const degree = Math.PI / 180;
  const half = (side) => Math.min(side / 2, radius) * degree;
  const point = (across, up) => {
    const [x, y] = [Math.tan(across * half(width)), Math.tan(up * half(height))];
    const radii = Math.min(Math.atan(Math.hypot(x, y)) / (radius * degree), 1);
    return polar(turn + Math.atan2(x, y) / degree, FIELD_RADIUS * radii);
  };
  const steps = Array.from({ length: STEPS_PER_SIDE }, (_, k) => (2 * k) / STEPS_PER_SIDE - 1);
  return [
    ...steps.map((step) => point(step, 1)),
    ...steps.map((step) => point(1, -step)),
    ...steps.map((step) => point(-step, -1)),
    ...steps.map((step) => point(-1, step)),
  ];
}

function sizeText({ disc, rectangle }, radius) {
  if (!rectangle) return `${disc ? "Disc" : "Field"} ${angleText(2 * radius, radius)} wide.`;
  const [width, height] = [rectangle.width, rectangle.height].map((side) => angleText(side, side));
  const angle = `position angle ${Number(rectangle.positionAngle.toFixed(2))}°`;
  const limit = rectangle.radius && `, within a radius of ${angleText(rectangle.radius, radius)}`;
  return `Field ${width} wide and ${height} high at ${angle}${limit ?? ""}.`;
}

/** Writes degrees in the unit that suits a field of some radius. */
function angleText(angle, radius) {
  if (radius >= 0.5) return `${angle.toFixed(2)}°`;
  return radius >= 0.05 ? `${(60 * angle).toFixed(1)}′` : `${(3600 * angle).toFixed(1)}″`;
}

function nearestToCentre(path) {
  const feet = path.map(([x, y], k) => {
    const [nextX, nextY] = path[k + 1] ?? [x, y];
    const [dx, dy] = [nextX - x, nextY - y];
    const share = Math.min(Math.max(-(x * dx + y * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    return [x + share * dx, y + share * dy];
  });
  return feet.reduce((best, foot) => (Math.hypot(...foot) < Math.hypot(...best) ? foot : best));
}

/** The ends' labels go on the centre's side of the path, where even a grazing one leaves room. */
function fieldLabels(path, closest, separation) {
  const [aos, los] = [path[0], path.at(-1)];
  const length = Math.hypot(los[0] - aos[0], los[1] - aos[1]);
  if (length < 12) return [textAt([closest[0], closest[1] - 10], "name", separation)];
  const [x, y] = [(los[0] - aos[0]) / length, (los[1] - aos[1]) / length];
  const inward = x * closest[1] - y * closest[0] > 0 ? -1 : 1;
  const label = ([atX, atY], ahead, side, text) =>
    textAt([atX + ahead * x - 17 * side * y, atY + ahead * y + 11 * side * x], "name", text);
  const inset = Math.min(14, length / 2 - 20);
  return [
    label(aos, inset, inward, "AOS"),
    label(los, -inset, inward, "LOS"),
    label(closest, 0, -inward, separation),
  ];
}

/** Shows the direction of travel three quarters of the way along, if there is room. */
function travelArrow(path) {
  const [from, to] = [0.5, 0.75].map((share) => path[Math.round(share * (path.length - 1))]);
  if (Math.hypot(to[0] - from[0], to[1] - from[1]) < 8) return [];
  const [x, y] = path[path.indexOf(to) - 1];
  return [arrowhead(to, (Math.atan2(to[0] - x, y - to[1]) * 180) / Math.PI, "travel")];
}

/** The heading is in degrees, clockwise from up. */
function arrowhead([x, y], heading, kind) {
  const transform = `translate(${x},${y}) rotate(${heading})`;
  return svg("path", { class: kind, d: "M0,-5L4,5L0,3L-4,5Z", transform });
}
