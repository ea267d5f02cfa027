"""Lists of satellites' transmitters: SatNOGS DB's JSON, and gpredict's `.trsp` files."""

import re
from typing import NamedTuple, TypeAlias

from aosl.errors import InputError, Notice, Place
from aosl.model.radio import Passband, Transmitter, radio_mode
from aosl.readers.sources.source import Source
from aosl.readers.text.decoding import decode
from aosl.readers.text.markup import parse_json
from aosl.readers.text.numbers import parse_bool, parse_integer, parse_number
from aosl.wording import clean_name, either, quote

_Cells: TypeAlias = dict[str, tuple[str, Place]]
"""The values of one transmitter by key, each as its text and its place."""

_LOWEST_HZ, _HIGHEST_HZ = 1e5, 1e15
_WHAT_TO_GIVE = (
    "give the JSON of https://db.satnogs.org/api/transmitters/?format=json, or gpredict's "
    ".trsp files"
)
_STATUSES = ("active", "inactive", "invalid", "future")
_TRSP_KEYS = ("DOWN_LOW", "DOWN_HIGH", "UP_LOW", "UP_HIGH", "INVERT", "MODE", "BAUD")
# Neither format has a field for the tone. It is in the text, as "PL 67.0 Hz" or "88.5Hz CTCSS".
_TONE_WORD, _TONE_HZ = r"\b(?:CTCSS|PL|tone)(?![a-z])", r"(?<![\d.])(\d{2,3}(?:[.,]\d)?)(?!\d)"
_TONE = re.compile(rf"{_TONE_WORD}[ :=]*{_TONE_HZ}|{_TONE_HZ} ?Hz\W*{_TONE_WORD}", re.IGNORECASE)


class ListedTransmitter(NamedTuple):
    """A transmitter in a file, and the catalogue number of its satellite.

    SatNOGS gives a new satellite a provisional number. `followed_id` is then the catalogued object
    that it is believed to be. If the record cannot be used, `fault` says where it is and why.
    """

    norad_id: int | None
    followed_id: int | None
    is_active: bool
    transmitter: Transmitter
    fault: str | None = None


class TransmitterFile(NamedTuple):
    format: str
    listed: list[ListedTransmitter]


def read_transmitters(source: Source, notices: list[Notice]) -> TransmitterFile:
    """Return the transmitters in a file of either format, which its content tells apart."""
    text = decode(source, notices)
    if re.match(r'\s*(\{|\[\s*([{"\]]|\Z))', text):
        return TransmitterFile("SatNOGS transmitters", _read_satnogs(text, source.name))
    if re.match(r"(\s*#.*\n)*\s*\[", text):
        return TransmitterFile("gpredict transmitters", _read_trsp(text, source, notices))
    raise _not_transmitters(Place(source.name))


def _not_transmitters(place: Place) -> InputError:
    return InputError("this is not a list of transmitters", _WHAT_TO_GIVE, place)


def _read_satnogs(text: str, name: str) -> list[ListedTransmitter]:
    """Read the answer of SatNOGS DB's API."""
    document, place = parse_json(text, name), Place(name)
    if isinstance(document, dict):  # A page of the API's answer, or a single transmitter.
        document = document.get("results", [document])
    records = document if isinstance(document, list) else []
    if not any(map(_is_satnogs_record, records)):
        raise _not_transmitters(place)
    return [_satnogs_record(record, number, place) for number, record in enumerate(records, 1)]


def _is_satnogs_record(record: object) -> bool:
    bands = {"downlink_low", "uplink_low"}
    return isinstance(record, dict) and "norad_cat_id" in record and not bands.isdisjoint(record)


def _satnogs_record(record: object, number: int, place: Place) -> ListedTransmitter:
    """Read one transmitter. A mistake in it is only its `fault`, and stops no other satellite."""
    values = record.items() if isinstance(record, dict) else ()
    cells = {key: (clean_name(str(each)), place) for key, each in values if each not in (None, "")}
    texts = {key: text for key, (text, _) in cells.items()}
    description = texts.get("description", "unnamed")
    listed = ListedTransmitter(None, None, True, Transmitter())
    try:
        norad_id, followed_id = (
            parse_integer(texts[key], what=key, place=place) if key in texts else None
            for key in ("norad_cat_id", "norad_follow_id")
        )
        listed = listed._replace(norad_id=norad_id, followed_id=followed_id)
        if (status := texts.get("status", "active").lower()) not in _STATUSES:
            raise InputError(f"its status {quote(status)} is not {either(_STATUSES)}", "give one")
        listed = listed._replace(is_active=status == "active" and _flag(cells, "alive", True))
        transmitter = Transmitter(
            description,
            downlink=_passband(cells, "downlink_low", "downlink_high"),
            uplink=_passband(cells, "uplink_low", "uplink_high"),
            inverts=_flag(cells, "invert", False),
            mode=_plain_mode(texts.get("mode")),
            uplink_mode=_plain_mode(texts.get("uplink_mode")),
        )
        if not _is_satnogs_record(record) or not (transmitter.downlink or transmitter.uplink):
            raise InputError("it lacks norad_cat_id or a frequency", "give them")
    except InputError as error:
        return listed._replace(fault=f"{place}: transmitter {number}: {error.cause}")
    return listed._replace(transmitter=_completed(transmitter, description))


def _plain_mode(mode: str | None) -> str | None:
    """Return a listed mode, or None if it is unknown. What the lists call FMN, radios call FM."""
    return {"UNKNOWN": None, "FMN": "FM"}.get(mode or "", mode)


def _read_trsp(text: str, source: Source, notices: list[Notice]) -> list[ListedTransmitter]:
    """Read one of gpredict's files. Its name is the catalogue number of its satellite."""
    sections = _trsp_sections(text, source.name)
    if not any(key in cells for _, _, cells in sections for key in _TRSP_KEYS):
        raise _not_transmitters(Place(source.name))
    if not re.fullmatch(r"[0-9]{1,9}", source.stem):
        cause = "the name of this file is not a catalogue number"
        raise InputError(cause, "name it for its satellite, as in 25544.trsp", Place(source.name))
    listed = []
    for description, place, cells in sections:
        for key in sorted(cells.keys() - _TRSP_KEYS):
            message = f"{cells[key][1]}: {quote(key)} is ignored, as it is not {either(_TRSP_KEYS)}"
            notices.append(Notice("unused_key", message))
        mode = clean_name(cells["MODE"][0]) if "MODE" in cells else ""
        transmitter = Transmitter(
            description,
            downlink=_passband(cells, "DOWN_LOW", "DOWN_HIGH"),
            uplink=_passband(cells, "UP_LOW", "UP_HIGH"),
            inverts=_flag(cells, "INVERT", False),
            mode=_trsp_mode(mode),
        )
        has_band = transmitter.downlink or transmitter.uplink
        fault = None if has_band else f"{place}: {quote(description)} has no frequency"
        transmitter = _completed(transmitter, f"{mode}; {description}")
        listed.append(ListedTransmitter(int(source.stem), None, True, transmitter, fault))
    return listed


def _trsp_sections(text: str, name: str) -> list[tuple[str, Place, _Cells]]:
    """Return the title, the place and the values of each section."""
    sections: list[tuple[str, Place, _Cells]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = Place(name, number)
        key, equals, value = map(str.strip, line.partition("="))
        if not line or line.startswith("#"):
            continue
        if line.startswith("[") and line.endswith("]"):
            sections.append((clean_name(line[1:-1]), place, {}))
        elif not equals or not sections:
            cause = f"{quote(line)} is no part of a list of transmitters"
            raise InputError(cause, "write [NAME], then lines like DOWN_LOW=145800000", place)
        elif key.upper() in sections[-1][2]:
            raise InputError(f"{key} is repeated", "keep one, or put a [NAME] between them", place)
        elif value:
            sections[-1][2][key.upper()] = value, place
    return sections


def _trsp_mode(text: str) -> str | None:
    """Return the mode in free text, such as FM in "FM, PL 67.0 Hz", or else all of the text."""
    words = (word.upper() for word in re.findall(r"[\w-]+", text) if radio_mode(word))
    return _plain_mode(next(words, text or None))


def _flag(cells: _Cells, key: str, default: bool) -> bool:
    return parse_bool(cells[key][0], what=key, place=cells[key][1]) if key in cells else default


def _passband(cells: _Cells, *keys: str) -> Passband | None:
    """Return the band between the frequencies that are given. Both formats may write 0 for none."""
    edges_hz = []
    for key in filter(cells.__contains__, keys):
        text, place = cells[key]
        if not (hertz := parse_number(text, what=key, place=place, unit="hz")):
            continue
        if not _LOWEST_HZ <= hertz <= _HIGHEST_HZ:
            cause = f"{key} {quote(text)} is not a radio frequency"
            raise InputError(cause, "give hertz, as in 145800000", place)
        edges_hz.append(hertz)
    return Passband(min(edges_hz), max(edges_hz)) if edges_hz else None


def _completed(transmitter: Transmitter, text: str) -> Transmitter:
    """Add the tone that the text gives, and the mode that custom gives a linear transponder."""
    written = (float((found[1] or found[2]).replace(",", ".")) for found in _TONE.finditer(text))
    tone_hz = next((hertz for hertz in written if 60 <= hertz <= 260), None)
    mode = transmitter.mode or ("USB" if transmitter.is_linear else None)
    return transmitter._replace(mode=mode, tone_hz=tone_hz if transmitter.uplink else None)
