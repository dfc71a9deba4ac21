"""The feed that a simulation's record may hold."""

import h5py

from ...model.feed import Feed
from . import nodes


def write(parent: h5py.Group, feed: Feed | None) -> None:
    if feed is not None:
        group = parent.create_group("feed")
        group.attrs["resistance"] = feed.resistance
        nodes.set_waveform(group, "source", feed.source)
        nodes.set_array(group, "cells", feed.cells)


def read(parent: h5py.Group) -> Feed | None:
    """Its band, units and drive are those of the record."""
    if "feed" not in parent:
        return None
    group = nodes.member(parent, "feed")
    source = nodes.waveform(group, "source")
    return Feed(
        resistance=nodes.positive(group, "resistance"),
        source=source,
        cells=nodes.array(group, "cells", len(source.values), None).astype(float),
        drive=nodes.waveform(nodes.member(parent, "excitations"), "0"),
        fmax=nodes.positive(parent, "fmax"),
        si=bool(nodes.number(parent, "si")),
    )
