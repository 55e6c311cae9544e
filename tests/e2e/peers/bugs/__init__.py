"""The seeded bugs, which are model-written. Each is a small change to a correct controller."""

from peers.bugs import block, crossing, station

# By a name such as "block/unsure_is_clear".
BUGS = {f"{kind}/{bug.name}": bug
        for kind, bugs in [("block", block), ("crossing", crossing), ("station", station)]
        for bug in bugs.BUGS}
