"""The I/O points of each kind of controller, in the order of the default map, and their values."""

S0, S1, S2, S3, S4, S5, S6, DOUBTFUL = range(8)
PROCEED = (S2, S3, S4, S5)
INO, IN, OUT = range(3)
NONE, FORWARD, REVERSE = range(3)

STOP, SET_FORWARD, SET_REVERSE = COMMANDS = 1, 2, 3
IGNORED, REFUSED, ACCEPTED = range(3)

BETWEEN, DOWN, UP = range(3)
SECURE, STATUS, BY_HAND = 1, 2, 3
RED, YELLOW, OFF = range(3)

(SAFE_STATE, LAMP, CABINET_OPEN, CABINET_FIRE, SELF_TEST, DETECTOR_SILENT, NEIGHBOUR_SILENT,
 BARRIER) = (1 << bit for bit in range(8))

INPUTS = {kind: (*own.split(), "run", "restart_count") for kind, own in {
    "block": "detector next_aspect shown_aspect direction detector_alive neighbour_alive "
             "self_test_ok cabinet_closed cabinet_cool",
    "crossing": "barrier message message_train message_count passage_count repair_count",
    "station": "direction line_clear block_report neighbour_alive peer_in_service peer_vote "
               "peer_proposal command command_count"}.items()}

# The heartbeat follows these.
OUTPUTS = {kind: (*own.split(), "alarms", "restart_ack") for kind, own in {
    "block": "aspect_forward aspect_reverse report",
    "crossing": "road_lights barrier_up released_train message_ack passage_ack repair_ack",
    "station": "exit_release vote proposal in_service command_result command_ack"}.items()}

KINDS = tuple(INPUTS)
