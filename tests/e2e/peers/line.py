"""The line on which the controllers are tested. Every time has its default."""

REACTION_MS = 1000
SUPERVISION = {"supervision_us": 500_000}
USUAL = {
    "block": {"first": False, "last": False, "three_aspect": False, "stop_behind_dark": False},
    "crossing": {"yellow_us": 3_000_000, "red_us": 9_000_000, "lowering_us": 6_000_000,
                 "raising_us": 6_000_000, "secured_us": 240_000_000},
    "station": {"first": True}}

# The other settings that correct controllers are tried with.
VARIANTS = {"block": [{}, {"first": True}, {"three_aspect": True}, {"stop_behind_dark": True},
                      {"last": True}],
            "crossing": [{}],
            "station": [{}, {"first": False}]}


def settings_of(kind, changes):
    """As the lock-step hello gives them."""
    return {"kind": kind, **SUPERVISION, **USUAL[kind], **changes}


def controller_id(settings):
    if settings["kind"] == "block":
        return "B1" if settings["first"] else "B3" if settings["last"] else "B2"
    if settings["kind"] == "station":
        return "West" if settings["first"] else "East"
    return "X1"


def scenario(settings):
    return {"format": 1, "name": "Three blocks and a crossing",
            "line": {"stations": ["West", "East"], "direction": "forward",
                     "aspects": 3 if settings.get("three_aspect") else 4,
                     "stop_behind_dark": settings.get("stop_behind_dark", False),
                     "blocks": [{"count": 3, "length": "2000 m"}],
                     "crossings": [{"id": "X1", "at": "5000 m"}]}}
