"""railhil polls devices made with pymodbus."""
import signal
import socket
import time

import pytest
from pymodbus.constants import Endian
from pymodbus.payload import BinaryPayloadBuilder, BinaryPayloadDecoder

from link_lab import device, serial, wait_until
from modbus_peers import FIRST_OUTPUT, FORWARD, HOLDING, Block, Polled, SendingStation

READ, WRITE_ONE, WRITE_MANY, WRITE_AND_READ = 3, 6, 16, 23


def connect(lab, programs, transport="tcp", echo=False):
    """Starts the peer, and returns it with the bench file's words for its link."""
    if transport == "rtu":
        near, far = lab.cable()
        return lab.enter(Polled(programs, "rtu", far, echo)), {"rtu": serial(near, echo=echo)}
    peer = lab.enter(Polled(programs, transport))
    return peer, {transport: peer.address}


def one_block(lab, transport="tcp", block=None, start_timeout="20 s", **settings):
    block = block or Block()
    peer, link = connect(lab, {1: block}, transport)
    bench = lab.bench(device("plc", {"B2": block}, **link, **settings), start_timeout=start_timeout)
    return block, peer, bench


def functions(peer):
    return {request.function_code for request in peer.requests}


@pytest.mark.parametrize("transport", ["tcp", "rtu", "rtu_over_tcp"])
def test_units_share_one_connection_and_end_with_safe_values(lab, transport):
    blocks = {7: Block(), 247: Block()}
    peer, link = connect(lab, blocks, transport)
    lab.run(lab.bench(device("plc1", {"B1": blocks[7]}, unit=7, **link),
                      device("plc2", {"B2": blocks[247]}, unit=247, **link))).passes()
    assert peer.connections == 1
    assert functions(peer) == {READ, WRITE_MANY}
    for unit, block in blocks.items():
        assert block.history[0] == dict.fromkeys(Block.INPUTS, 0)
        assert peer.inputs(unit) == [0, 0, 0, 0]


def test_function_23_is_used_when_asked_for(lab):
    _, peer, bench = one_block(lab, function_23=True)
    lab.run(bench).passes()
    assert {request.function_code for request in peer.requests[:-1]} == {WRITE_AND_READ}


def test_requests_keep_to_the_limits_and_modicon_addresses_count_from_one(lab):
    points = {point: 40001 + int(at.split()[1]) for point, at in Block().points("B2").items()}
    _, peer, bench = one_block(lab, notation="modicon", points=points,
                               limits={"read_registers": 2, "write_registers": 1})
    lab.run(bench).passes()
    assert functions(peer) == {READ, WRITE_ONE}
    assert {(request.address, getattr(request, "count", 1)) for request in peer.requests} == {
        (0, 1), (1, 1), (2, 1), (3, 1), (FIRST_OUTPUT, 2), (FIRST_OUTPUT + 2, 1)}


class WideBlock(Block):
    """Has 32-bit values with a register of its own between each two."""

    def __init__(self, **order):
        super().__init__()
        self.order = order

    def points(self, name):
        numbered = [*enumerate(self.INPUTS), *enumerate((*self.OUTPUTS, "heartbeat"), 10)]
        return {f"{name}.{point}": f"holding {3 * place} 32-bit" for place, point in numbered}

    def scan_tables(self, tables):
        inputs = [BinaryPayloadDecoder.fromRegisters(tables.getValues(HOLDING, 3 * place, 2),
                                                     **self.order).decode_32bit_uint()
                  for place in range(len(self.INPUTS))]
        for place, value in enumerate(self.scan(inputs), 10):
            builder = BinaryPayloadBuilder(**self.order)
            builder.add_32bit_uint(value)
            tables.setValues(HOLDING, 3 * place, builder.to_registers())


@pytest.mark.parametrize("words, octets", [("little", "big"), ("big", "little")])
def test_word_and_byte_order_and_no_write_crosses_a_gap(lab, words, octets):
    endian = {"big": Endian.Big, "little": Endian.Little}
    block = WideBlock(wordorder=endian[words], byteorder=endian[octets])
    _, peer, bench = one_block(lab, block=block, word_order=words, byte_order=octets)
    peer.tables[1].setValues(HOLDING, 2, [777])
    lab.run(bench).passes()
    assert peer.tables[1].getValues(HOLDING, 2, 1) == [777]


class RelayBlock(Block):
    """A track relay on an inverted coil; green or red on discrete inputs."""

    def points(self, name):
        return {f"{name}.detector.clear": "coil 9 inverted", f"{name}.direction.forward": "coil 10",
                **{f"{name}.aspect_forward.{lamp}": f"discrete {address}"
                   for address, lamp in enumerate(("red", "green", "orange", "flash"), 6)},
                f"{name}.report.green": "input 4 bit 9"}

    def scan_tables(self, tables):
        clear = tables.getValues(1, 9, 2) == [False, True]
        tables.setValues(2, 6, [not clear, clear, False, False])
        tables.setValues(4, 4, [clear << 9])


def test_relay_contacts_in_every_table_and_an_inverted_one_ends_safe(lab):
    _, peer, bench = one_block(lab, block=RelayBlock())
    lab.run(bench).passes()
    assert functions(peer) == {2, 4, 15}
    assert peer.tables[1].getValues(1, 9, 2) == [True, False]


def exception(request, code):
    response = request.doException(code)
    response.transaction_id, response.unit_id = request.transaction_id, request.unit_id
    return response


def wrong_unit(request, response):
    response.unit_id = 9
    return response


def wrong_transaction(request, response):
    response.transaction_id += 1
    return response


@pytest.mark.parametrize("transport, tamper, words", [
    ("tcp", lambda request, _: exception(request, 2), "exception 2: illegal data address"),
    ("tcp", wrong_unit, "the reply came from unit 9"),
    ("tcp", wrong_transaction, "header does not match"),
    ("rtu_over_tcp", lambda *_: bytes([1, 16, 0, 0, 0, 4, 0, 0]), "bad checksum"),
])
def test_a_wrong_reply_is_named_and_the_run_does_not_start(lab, transport, tamper, words):
    block, peer, bench = one_block(lab, transport, start_timeout="500 ms", timeout="600 ms")
    peer.tamper = tamper
    lab.run(bench).is_spoiled("plc", words)
    assert not block.saw("run", 1)


@pytest.mark.parametrize("transport", ["tcp", "rtu"])
def test_a_late_reply_answers_no_later_request(lab, transport):
    """The late reply is an exception, which would show if it were taken for another request's."""
    late = []

    def delay_once(request, response):
        if request.function_code != READ or late:
            return response
        late.append(time.monotonic())
        time.sleep(0.65)
        return exception(request, 4)

    _, peer, bench = one_block(lab, transport, timeout="600 ms")
    peer.tamper = delay_once
    run = lab.run(bench)
    run.passes()
    assert late and "exception 4" not in run.errors()


def test_the_run_waits_for_an_answer_that_takes_longer_than_its_settling_time(lab):
    stalled = []

    def stall_once(request, response):
        if peer.inputs()[0] == FORWARD and not stalled:
            stalled.append(request)
            time.sleep(0.4)
        return response

    station = SendingStation()
    peer, link = connect(lab, {1: station})
    peer.tamper = stall_once
    lab.run(lab.bench(device("plc", {"West": station}, **link))).passes()
    assert stalled


def test_an_echo_is_skipped(lab):
    block = Block()
    _, link = connect(lab, {1: block}, "rtu", echo=True)
    lab.run(lab.bench(device("plc", {"B2": block}, **link))).passes()


def test_an_unexpected_echo_is_not_taken_for_the_reply(lab):
    """Function 6 is answered with its own request, and nothing is on this line but the echo."""
    _, link = connect(lab, {}, "rtu", echo=True)
    link["rtu"]["echo"] = False
    plc = device("plc", {"B2": Block()}, limits={"write_registers": 1}, timeout="300 ms", **link)
    lab.run(lab.bench(plc, start_timeout="700 ms")).is_spoiled("plc", "needs `echo`")


def test_a_stuck_device_delays_no_other(lab):
    blocks = [Block(), Block()]
    (stuck, first), (_, second) = (connect(lab, {1: block}) for block in blocks)
    run = lab.run_long(lab.bench(device("plc1", {"B1": blocks[0]}, **first),
                                 device("plc2", {"B2": blocks[1]}, **second)))
    blocks[0].await_start()
    held = []

    def answer_after_twenty_of_the_other(request, response):
        if not held:
            goal = blocks[1].heartbeat + 20
            wait_until(lambda: blocks[1].heartbeat >= goal)
            held.append(request)
        return response

    stuck.tamper = answer_after_twenty_of_the_other
    wait_until(lambda: held)
    run.was_unharmed()


def test_each_device_has_its_own_period(lab):
    blocks = [Block(), Block()]
    links = [connect(lab, {1: block})[1] for block in blocks]
    began = time.monotonic()
    run = lab.run_long(lab.bench(device("plc1", {"B1": blocks[0]}, period="100 ms", **links[0]),
                                 device("plc2", {"B2": blocks[1]}, period="2 ms", **links[1])))
    blocks[0].await_start()
    run.was_unharmed()
    assert blocks[0].heartbeat <= (time.monotonic() - began) / 0.1 + 2 * len(blocks[0].history)
    assert blocks[1].heartbeat > 2 * blocks[0].heartbeat


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_safe_values(lab, ending):
    block, peer, bench = one_block(lab)
    run = lab.run_long(bench)
    block.await_start()
    run.is_spoiled("interrupted", ending=ending)
    assert peer.inputs() == [0, 0, 0, 0]


@pytest.mark.parametrize("transport, harm, words", [
    ("tcp", lambda lab, peer: peer.stop(), "connection refused"),
    ("tcp", lambda lab, peer: setattr(peer, "tamper", lambda *_: None), "no reply within 500 ms"),
    ("rtu", lambda lab, peer: lab.unplug(), "cannot open"),
], ids=["switched off", "silent", "unplugged"])
def test_a_lost_link_spoils_the_run(lab, transport, harm, words):
    block, peer, bench = one_block(lab, transport, timeout="500 ms")
    run = lab.run_long(bench)
    block.await_start()
    harm(lab, peer)
    run.is_spoiled("plc", words)


def test_a_dropped_connection_is_made_again(lab):
    block, peer, bench = one_block(lab)
    run = lab.run_long(bench)
    block.await_start()
    with socket.fromfd(next(iter(peer.framers)), socket.AF_INET, socket.SOCK_STREAM) as connection:
        connection.shutdown(socket.SHUT_RDWR)
    goal = block.heartbeat + 5
    wait_until(lambda: block.heartbeat >= goal)
    run.was_unharmed()
    assert peer.connections == 2


def test_a_stopped_program_behind_a_live_link_spoils_the_run(lab):
    block, _, bench = one_block(lab, heartbeat_timeout="500 ms")
    run = lab.run_long(bench)
    block.await_start()
    block.running = False
    run.is_spoiled("plc", "heartbeat stopped")
