"""Sequences that show each seeded bug breaking its requirement, with no help from railhil.

They were written with the bugs in view, so they measure nothing. They are there to show that a bug
is one: correct controllers get through them all, on whichever side of each freedom.
"""

from peers.demonstrations import block, crossing, station
from peers.demonstrations.rig import Breach, Rig, demonstrations
from peers.device import Device

RIGS = {"block": block.BlockRig, "crossing": crossing.CrossingRig, "station": station.StationRig}


def breaches(program, settings, freedoms, about=None):
    """Yields the first Breach of each demonstration that has one, and that is about the id."""
    make_rig = RIGS[settings["kind"]]
    for demonstration, requirements in demonstrations:
        if demonstration.__module__ in (make_rig.__module__, Rig.__module__) and (
                about is None or about in requirements):
            try:
                demonstration(make_rig(Device(program, settings, freedoms), settings))
            except Breach as breach:
                breach.add_note(f"in {demonstration.__name__}")
                yield breach
