"""Controllers that follow simulated time over ZeroMQ."""
import json
import pathlib
import signal
import sys

import pytest
import zmq

from link_lab import BOTH_WAYS, PATIENCE_S

EXAMPLE = pathlib.Path(__file__).parents[2] / "scenarios" / "zmq"


def model(controls, address, name="model", **settings):
    return {"name": name, "controls": controls, "zmq": address, "timeout": "10 s", **settings}


def at_the_desk(lab, *options):
    return json.loads(lab.railhil("run", lab.scenario, "--json", "--no-record", *options).finish(0))


def test_the_python_example_gives_the_digest_of_a_run_in_process(lab):
    lab.scenario = lab.write("both.yaml", BOTH_WAYS)
    address = f"tcp://127.0.0.1:{lab.port()}"
    text = (EXAMPLE / "bench.yaml").read_text().replace("tcp://127.0.0.1:5555", address)
    bench = lab.write("bench.yaml", text + "    timeout: 10 s\ntiming: {start_timeout: 20 s}\n")
    lab.spawn(sys.executable, EXAMPLE / "block.py", address)
    digest = at_the_desk(lab)["digest"]
    for _ in range(2):
        assert at_the_desk(lab, "--bench", bench)["digest"] == digest


def test_the_python_example_meets_every_requirement(lab, program):
    scenario = program.write("line.yaml", """format: 1
line: {stations: [West, East], aspects: 3, stop_behind_dark: true,
       blocks: [{count: 3, length: 1 km}]}
""")
    address = f"ipc://{lab.folder}/socket"
    lab.spawn(sys.executable, EXAMPLE / "block.py", address)
    tested, = program.json("conform", scenario, "--bench",
                           lab.bench(model(["B1"], address)))["controllers"]
    assert [each["status"] for each in tested["requirements"]] == ["held"] * 15


def test_every_controller_outside_gives_the_same_digest_in_either_role_and_with_curve(lab):
    lab.scenario = lab.write("both.yaml", BOTH_WAYS)
    for name in ("server", "client"):
        lab.railhil("keygen", lab.folder / name).finish(0)
    shared = f"ipc://{lab.folder}/socket"
    secured = {"endpoint": f"tcp://127.0.0.1:{lab.port()}", "server_key": "server",
               "client_key": "client"}
    bench = lab.bench(model(["B1", "B2"], shared, "a"), model(["B3", "West"], shared, "b"),
                      model(["East", "X1"], secured, "c", role="server"))
    emulator = lab.serve("emulate", bench)
    assert at_the_desk(lab, "--bench", bench)["digest"] == at_the_desk(lab)["digest"]
    emulator.finish(0, signal.SIGTERM)


class Scripted:
    """A ROUTER that the test answers by hand."""

    def __init__(self, lab, start_timeout="20 s", **settings):
        self.socket = lab.enter(lab.enter(zmq.Context()).socket(zmq.ROUTER))
        self.socket.linger, self.socket.rcvtimeo = 0, PATIENCE_S * 1000
        address = f"tcp://127.0.0.1:{self.socket.bind_to_random_port('tcp://127.0.0.1')}"
        bench = lab.bench(model(["B2"], address, **settings), start_timeout=start_timeout)
        self.run = lab.run(bench, "max")

    def hear(self):
        *self.envelope, body = self.socket.recv_multipart()
        return json.loads(body)

    def say(self, answer):
        body = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
        self.socket.send_multipart([*self.envelope, body])

    def until_scan(self):
        """Returns the first scan, and a good answer to it."""
        while (message := self.hear())["type"] == "hello":
            session = message["session"]
            self.say({"version": 1, "session": session})
        return message, {"session": session, "step": message["step"], "outputs": {}}


@pytest.mark.parametrize("change, words", [
    ({"session": -5}, "another 'session'"),
    ({"step": 0}, "another 'step'"),
    ({"outputs": {"aspect": 1}}, "a block has no output 'aspect'"),
    ({"outputs": {"detector": 2}}, "a block has no output 'detector'"),
    ({"outputs": {"report": 65538}}, "'report' must be an integer"),
    ({"outputs": {"report": "S2"}}, "'report' must be an integer"),
    ({"outputs": None}, "'outputs' must be an object"),
    ({"wake_us": 0}, "'wake_us' must be"),
    ({"error": "out of cheese"}, "out of cheese"),
    (b'{"step": ', "not a JSON object"),
])
def test_a_wrong_answer_spoils_the_run(lab, change, words):
    peer = Scripted(lab)
    _, answer = peer.until_scan()
    peer.say(change if isinstance(change, bytes) else {**answer, **change})
    peer.run.is_spoiled("model", words)


def test_a_wake_up_comes_at_its_microsecond_and_silence_spoils_the_run(lab):
    peer = Scripted(lab, timeout="700 ms")
    scan, answer = peer.until_scan()
    while scan["now_us"] == 0:
        peer.say({**answer, "step": scan["step"], "wake_us": 1234})
        scan = peer.hear()
    assert (scan["controller"], scan["now_us"], scan["inputs"]["run"]) == ("B2", 1234, 1)
    peer.run.is_spoiled("model", "no answer within 700 ms")


def test_another_version_is_refused(lab):
    peer = Scripted(lab, start_timeout="700 ms")
    hello = peer.hear()
    assert hello["controllers"] == {"B2": {
        "kind": "block", "first": False, "last": False, "three_aspect": False,
        "stop_behind_dark": False, "supervision_us": 10_000}}
    peer.say({"version": 2, "session": hello["session"]})
    peer.run.is_spoiled("model", "does not speak version 1")
