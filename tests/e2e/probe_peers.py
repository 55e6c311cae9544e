"""pymodbus at the far end of a link, in threads of the test, which can see and set its tables."""

import asyncio
import collections
import contextlib
import socket
import subprocess
import threading
import time

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext
from pymodbus.exceptions import ModbusException
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer

TABLES = {"c": "coil", "d": "discrete", "i": "input", "h": "holding"}
FRAMERS = {"tcp": ModbusSocketFramer, "rtu_over_tcp": ModbusRtuFramer}


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def unused_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Unit(ModbusSlaveContext):
    """The tables of one unit. `scan` stands for its program, and runs before each read."""

    def __init__(self, cells=(), exists=lambda table, address, count: True, scan=None):
        self.cells = collections.defaultdict(int, cells)
        self.exists = exists
        self.scan = scan
        self.writes = []

    def validate(self, function, address, count=1):
        return self.exists(TABLES[self.decode(function)], address, count)

    def getValues(self, function, address, count=1):
        if self.scan:
            self.scan(self.cells)
        return [self.cells[TABLES[self.decode(function)], address + i] for i in range(count)]

    def setValues(self, function, address, values):
        for i, value in enumerate(values):
            self.cells[TABLES[self.decode(function)], address + i] = int(value)
            self.writes.append((TABLES[self.decode(function)], address + i, int(value)))


@contextlib.contextmanager
def serial_cable(folder):
    """Gives the paths of two pseudo-terminals, joined by socat."""
    ends = [folder / "near", folder / "far"]
    with subprocess.Popen(["socat", *(f"pty,raw,echo=0,link={end}" for end in ends)]) as socat:
        try:
            wait_for(lambda: all(end.exists() for end in ends))
            yield ends
        finally:
            socat.terminate()


def rtu_link(port):
    return {"rtu": {"port": str(port), "baud": 115200, "parity": "none"}}


async def _start(transport, context, port, tcp_port, options):
    if transport == "rtu":
        server = ModbusSerialServer(context, port=str(port), baudrate=115200, **options)
        await server.start()
        return server, None
    server = ModbusTcpServer(context, FRAMERS[transport], address=("127.0.0.1", tcp_port),
                             allow_reuse_address=True, **options)
    server.task = asyncio.create_task(server.serve_forever())
    await server.serving
    return server, server.server.sockets[0].getsockname()[1]


async def _stop(server):
    await server.shutdown()
    tasks = asyncio.all_tasks() - {asyncio.current_task()}
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks or [asyncio.create_task(asyncio.sleep(0))], timeout=1)


@contextlib.contextmanager
def serving(transport, units, folder, tcp_port=0, **options):
    """Serves {number: Unit}, and gives the bench file's keys for the link to it."""
    with contextlib.ExitStack() as stack:
        near, far = stack.enter_context(serial_cable(folder)) if transport == "rtu" else (0, 0)
        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        stack.callback(loop.close)
        stack.callback(thread.join)
        stack.callback(loop.call_soon_threadsafe, loop.stop)

        def call(coroutine):
            return asyncio.run_coroutine_threadsafe(coroutine, loop).result(30)

        context = ModbusServerContext(slaves=units, single=False)
        server, port = call(_start(transport, context, far, tcp_port, options))
        stack.callback(lambda: call(_stop(server)))
        yield rtu_link(near) if transport == "rtu" else {transport: f"127.0.0.1:{port}"}


@contextlib.contextmanager
def polling(transport, cycle, folder):
    """Calls cycle(client) over and over, and gives the bench file's keys for being polled by it."""
    with contextlib.ExitStack() as stack:
        if transport == "rtu":
            near, far = stack.enter_context(serial_cable(folder))
            client = ModbusSerialClient(str(far), baudrate=115200, timeout=1)
            link = rtu_link(near)
        else:
            port = unused_port()
            client = ModbusTcpClient("127.0.0.1", port, FRAMERS[transport], timeout=1)
            link = {transport: f"127.0.0.1:{port}"}
        stop = threading.Event()

        def poll():
            while not stop.wait(0.01):
                with contextlib.suppress(ModbusException, OSError):
                    cycle(client)
            client.close()

        thread = threading.Thread(target=poll, daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        yield {**link, "role": "server"}
