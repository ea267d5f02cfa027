"""Reports as NumPy arrays, for the Python API."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Columns
from aosl.model.request import Request
from aosl.planning.chunks import concatenate
from aosl.reports.fields import Field
from aosl.reports.values import Label, label_reader, numbers
from aosl.timescales import to_unix_ms


def to_arrays(request: Request, fields: Iterable[Field], chunks: Iterable[Columns]) -> Columns:
    """Return the fields, unrounded. Null is NaN, NaT or, in an array of objects, None.

    Times are UTC as datetime64[ms], in which a leap second repeats 23:59:59.
    """
    rows = concatenate(chunks)
    return {field.name: _array(field, request, rows) for field in fields}


def _array(field: Field, request: Request, rows: Columns) -> NDArray[Any]:
    if field.kind in ("label", "flag"):
        labels = label_reader(field, request, _objects)(rows)
        return labels.astype(bool) if field.kind == "flag" and None not in labels else labels
    values = numbers(field, rows)
    if field.kind != "time":
        return values
    missing = np.isnan(values)
    times = to_unix_ms(np.where(missing, 0.0, values))[0].astype("datetime64[ms]")
    times[missing] = np.datetime64("NaT", "ms")
    return times


def _objects(labels: Sequence[Label]) -> NDArray[np.object_]:
    return np.array(labels, object)
