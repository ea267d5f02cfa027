"""Gives every target a name of its own, and finds those that `targets` selects."""

from collections.abc import Sequence
from typing import NamedTuple

from aosl.config.drafts import Draft
from aosl.config.patterns import Names
from aosl.config.target_keys import TARGET_KEYS
from aosl.errors import InputError, Notice
from aosl.inputs.text import clean_name, quote

UNNAMED = "unnamed"
"""Stands in for the coordinates of a nameless target when they are at fault."""


class Named(NamedTuple):
    """`given` is the name before any repeat of it was numbered."""

    draft: Draft
    name: str
    given: str

    @property
    def notice(self) -> Notice:
        message = f"{self.draft.place}: {quote(self.given)} is repeated; this is {quote(self.name)}"
        return Notice("repeated_name", message, target=self.name)


def name_targets(drafts: Sequence[Draft]) -> list[Named]:
    """Refuse a name that the config repeats, and number any other repeat: "Ser", "Ser (2)"."""
    owners: dict[str, Draft] = {}
    for draft in drafts:
        name = _text(draft, "name") if draft.label is None else ""
        if name and (first := owners.setdefault(name, draft)) is not draft:
            where = f" (first on line {first.place.line})" if first.place.line else ""
            raise InputError(
                f"the name {quote(name)} is repeated{where}", "rename one", draft.place
            )
    given_names = [_given_name(draft) for draft in drafts]
    taken = set(given_names)
    last_number: dict[str, int] = {}
    named = []
    for draft, given in zip(drafts, given_names, strict=True):
        name = given
        if owners.setdefault(given, draft) is not draft:
            while name in taken:
                last_number[given] = last_number.get(given, 1) + 1
                name = f"{given} ({last_number[given]})"
        named.append(Named(draft, name, given))
    return named


def index_names(targets: Sequence[Named]) -> Names:
    """Return the targets by name, by the name that they shared, and by id."""
    return Names(
        (position, name)
        for position, (draft, name, given) in enumerate(targets)
        for name in dict.fromkeys((name, given, _text(draft, "id")))
    )


def _text(draft: Draft, key: str) -> str:
    return clean_name(draft.nodes[key].text()) if key in draft.nodes else ""


def _given_name(draft: Draft) -> str:
    name, code = _text(draft, "name"), _text(draft, "id")
    is_word = any(character.isalpha() for character in code)
    return name or (code if is_word else "") or draft.label or _coordinates(draft)


def _coordinates(draft: Draft) -> str:
    """Return where an inline target is, as in "40.43N 4.25W"; for an outline, where it starts."""
    try:
        values = {
            key: TARGET_KEYS[key].parse(node, key)
            for key, node in draft.nodes.items()
            if not TARGET_KEYS[key].shared
        }
    except InputError:
        values = {}  # The fault is reported if this target is selected.
    if "locator" in values:
        return _text(draft, "locator")
    if "xyz_km" in values:
        return "{:g} {:g} {:g} km".format(*values["xyz_km"])
    if outline := values.get("lat_lon_deg") or values.get("ra_dec_deg"):
        lat_deg, lon_deg, _ = outline.parts[0][0][0]
    else:
        lat_deg = values.get("lat_deg", values.get("dec_deg"))
        lon_deg = values.get("lon_deg", values.get("ra_deg"))
    if lat_deg is None or lon_deg is None:
        return UNNAMED
    if draft.kind.startswith("celestial"):
        return f"RA {lon_deg % 360:g} Dec {lat_deg:+g}"
    north, east = "S" if lat_deg < 0 else "N", "W" if lon_deg < 0 else "E"
    return f"{abs(lat_deg):.7g}{north} {abs(lon_deg):.7g}{east}"
