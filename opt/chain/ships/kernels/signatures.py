"""Arguments of the right types for each entry point, so that it can be compiled before there is any chain."""

from typing import Any

import numpy as np

from opt.chain.ships.kernels import queue, tables
from opt.chain.ships.kernels.anneal import anneal


def _blank(dtype: Any, dimensions: int = 1) -> np.ndarray:
    return np.zeros((1,) * dimensions, dtype)


_SEA = tables.Sea(
    ports=_blank(tables.PORT),
    quays=_blank(tables.QUAY, 2),
    offers=_blank(tables.OFFER),
    totals=_blank(tables.TOTAL, 2),
    quotas=_blank(tables.QUOTA),
    fleets=_blank(tables.FLEET),
    free_days=_blank("i8"),
    passages=_blank(tables.PASSAGE),
    ways=_blank(tables.WAY, 5),
    allowed=_blank(bool, 3),
    carbon_price=_blank("f8"),
    pins=_blank(tables.PIN),
    call_cost=_blank("f4", 3),
    cargoes=_blank(tables.CARGO),
    berths=_blank("i8", 2),
)
_QUEUE = queue.Queue(
    errands=_blank(queue.ERRAND),
    flows=_blank(queue.FLOW, 2),
    first_days=_blank("i8", 2),
    steps=_blank("f8"),
    spaces=_blank("f8"),
    returns=_blank(queue.RETURN, 3),
    start=_blank(queue.PLACE),
)
_TRIPS = _blank(tables.TRIP)

SAMPLES = {
    anneal: (_SEA, tables.work_for(_SEA, _TRIPS), _blank(tables.PRICES), 0, 0, 0.0, _TRIPS, 0.0),
    queue.anneal_order: (_QUEUE, _blank("i8"), 0, 0, _blank("f8"), 0, 0.0, 0),
}
