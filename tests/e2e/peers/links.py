"""Puts devices at the far end of a link. Each function gives the bench file's keys for it."""

import contextlib
import json
import logging
import threading
import time

import zmq

from peers.points import INPUTS, OUTPUTS
from probe_peers import Unit, serving

FIRST_OUTPUT = 100

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


def converse(socket, make_device):
    session, devices = None, {}
    with socket, contextlib.suppress(zmq.ContextTerminated):
        while True:
            message, answer = json.loads(socket.recv()), {}
            if message["type"] == "hello":
                session = message["session"]
                devices = {name: make_device(name, settings)
                           for name, settings in message["controllers"].items()}
                answer = {"version": 1, "session": session}
            elif message["type"] == "scan":
                device = devices[message["controller"]]
                outputs = device.exchange(message["now_us"], message["inputs"])
                answer = {"session": session, "step": message["step"], "outputs": outputs,
                          "wake_us": device.wake_us}
            socket.send(json.dumps(answer).encode())


@contextlib.contextmanager
def in_lock_step(make_device):
    """Each hello calls make_device(id, settings) for each of its controllers."""
    context = zmq.Context()
    socket = context.socket(zmq.REP)
    socket.linger = 0
    port = socket.bind_to_random_port("tcp://127.0.0.1")
    thread = threading.Thread(target=converse, args=(socket, make_device), daemon=True)
    thread.start()
    try:
        yield {"zmq": f"tcp://127.0.0.1:{port}", "timeout": "30 s"}
    finally:
        context.term()
        thread.join()


class DefaultMap(Unit):
    """One device behind the default map. It is brought up to date by each request."""

    def __init__(self, kind, device):
        super().__init__(scan=self.exchange)
        self.kind = kind
        self.device = device
        self.powered_ns = time.monotonic_ns()

    def setValues(self, function, address, values):
        super().setValues(function, address, values)
        self.writes.clear()
        self.exchange(self.cells)

    def exchange(self, cells):
        now_us = (time.monotonic_ns() - self.powered_ns) // 1000
        inputs = {point: cells["holding", at] for at, point in enumerate(INPUTS[self.kind])}
        outputs = self.device.exchange(now_us, inputs)
        heartbeat = now_us // (self.device.cycle_us or 10_000) % 65536
        values = [*(outputs[point] for point in OUTPUTS[self.kind]), heartbeat]
        for at, value in enumerate(values, FIRST_OUTPUT):
            cells["holding", at] = value


def over_modbus(kind, device):
    return serving("tcp", {1: DefaultMap(kind, device)}, None)
