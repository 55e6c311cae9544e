"""`railhil emulate`, and stations and crossings outside."""
import re
import signal
import socket

import pytest
from pymodbus.client import ModbusTcpClient

from link_lab import SPEED, device, serial, wait_until
from modbus_peers import CLEAR, OCCUPIED, Block, Crossing, Polled, Polling, SendingStation

PATIENT = {"period": "5 ms", "timeout": "10 s", "heartbeat_timeout": "20 s"}


def add_crossing(lab):
    """With the direction set, and a train that waits long for the crossing to answer."""
    text = lab.scenario.read_text().replace("direction: none", "direction: forward")
    lab.scenario.write_text(text.replace("trains:", """\
  crossings:
    - {id: X1, at: 150 m, yellow: 0 s, red: 0 s, lowering: 10 ms, radio_delay: 0.1 s,
       secured_time: 10 h, max_closed: never, safety_margin: 70 s}
trains:"""))


def is_listening(address):
    host, port = address.split(":")
    with socket.socket() as caller:
        return caller.connect_ex((host, int(port))) == 0


def test_a_station_and_a_crossing_made_with_pymodbus(lab):
    add_crossing(lab)
    station, crossing, port = SendingStation(), Crossing(), lab.port()
    polled = lab.enter(Polled({1: station}))
    lab.enter(Polling({1: crossing}, port))
    lab.run(lab.bench(
        device("plc1", {"West": station}, tcp=polled.address),
        device("plc2", {"X1": crossing}, role="server", tcp=f"127.0.0.1:{port}"))).passes()
    assert station.saw("direction", 1)
    assert crossing.saw("barrier", 1) and crossing.saw("passage_count", 1)


@pytest.mark.parametrize("role, ending", [("client", signal.SIGINT), ("server", signal.SIGTERM)])
def test_the_whole_line_over_every_transport(lab, role, ending):
    add_crossing(lab)
    near, far = lab.cable()
    tcp, gateway = (f"127.0.0.1:{lab.port()}" for _ in range(2))
    links = {"West": {"tcp": tcp, "function_23": True}, "B1": {"tcp": tcp, "unit": 2},
             "B2": {"rtu": serial(near)}, "East": {"rtu": serial(near), "unit": 2},
             "X1": {"rtu_over_tcp": gateway, "limits": {"read_registers": 2, "write_registers": 3}}}
    bench = lab.bench(*({"name": f"plc{name}", "controls": [name], "role": role, **PATIENT, **link}
                        for name, link in links.items()),
                      {"name": "model", "controls": ["B3"], "role": role, "timeout": "10 s",
                       "zmq": f"tcp://127.0.0.1:{lab.port()}"})
    live = lab.folder / "live.yaml"
    lenient = lab.write("lenient.yaml", lab.scenario.read_text().replace(
        "supervision_time: 10 ms", "supervision_time: 600 s"))
    if role == "server":
        run = lab.run(bench)
        wait_until(lambda: is_listening(gateway))  # so the serial port, named before it, is open
    emulator = lab.railhil("emulate", lenient, "--bench", bench, "--any-port", live, "--speed",
                           SPEED, "--serial", f"{near}={far}").ready()
    (run if role == "server" else lab.run(live)).passes()
    lab.unplug()  # or a request on it would be waited for
    emulator.finish(0, ending)


def test_maps_that_exceed_the_protocols_largest_requests(lab):
    """22 blocks have 242 registers of inputs and 132 of outputs."""
    text = lab.scenario.read_text().replace("count: 3, length: 100 m", "count: 44, length: 30 m")
    lab.scenario.write_text(text)
    lenient = lab.write("lenient.yaml", text.replace("10 ms", "600 s"))
    bench = lab.bench(*({"name": transport, "controls": [f"B{first + i}" for i in range(22)],
                         transport: f"127.0.0.1:{lab.port()}", "function_23": True, **PATIENT}
                        for first, transport in [(1, "tcp"), (23, "rtu_over_tcp")]))
    lab.railhil("emulate", lenient, "--bench", bench).ready()
    lab.run(bench).passes()


def test_any_port_and_unwired_inputs(lab):
    lab.scenario.write_text(lab.scenario.read_text().replace(": none", ": forward"))
    lab.write("list.csv", "point,address\nB2.detector,holding 0\nB2.aspect_forward,holding 1\n"
              "B2.report,holding 2\nB2.alarms,holding 3\nB2.heartbeat,holding 4\n")
    bench = lab.bench({"name": "plc", "controls": "B2", "tcp": "127.0.0.1", "points": "list.csv"})
    (lab.folder / "other").mkdir()
    live = lab.folder / "other" / "live.yaml"
    lab.serve("emulate", bench, "--any-port", live, "--speed", "10000")
    lab.railhil("check", lab.scenario, "--bench", live).finish(0)
    host, port = re.search(r"tcp: (.*):(.*)", live.read_text()).groups()
    client = lab.enter(ModbusTcpClient(host, port=int(port), timeout=20))
    for beat, (reading, aspect) in enumerate([(CLEAR, 5), (OCCUPIED, 1)], 1):
        client.write_register(0, reading, slave=1)
        assert client.read_holding_registers(1, 4, slave=1).registers == [aspect, aspect, 0, beat]


def test_mistakes_are_named(lab):
    port = lab.port()
    bench = lab.bench(device("plc", {"B2": Block()}, tcp=f"127.0.0.1:{port}"))
    unplugged = lab.bench(device("plc", {"B2": Block()}, rtu=serial(lab.folder / "no")), name="2")
    before = bench.read_text()
    lab.serve("emulate", bench)
    for words, status, message in [
            ([bench], 3, f"plc: cannot listen on tcp 127.0.0.1:{port}"),
            ([unplugged], 3, "is the adapter plugged in?"),
            ([bench, "--any-port", bench], 2, "the bench file itself"),
            ([bench, "--any-port", lab.folder / "no" / "file"], 2, "cannot write"),
            ([bench, "--serial", "/dev/a=/dev/b"], 2, "--serial /dev/a=/dev/b"),
            ([bench, "--speed", "0"], 2, "--speed")]:
        emulator = lab.railhil("emulate", lab.scenario, "--bench", *words)
        assert emulator.finish(status) == ""
        assert message in emulator.errors()
    assert bench.read_text() == before
