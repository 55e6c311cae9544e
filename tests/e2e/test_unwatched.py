"""Time that was not watched, and devices that restart, over real sockets."""

import json
import socket

import pytest

from conftest import PATIENCE_S
from lapsing_plc import ASPECT, DETECTOR, HEARTBEAT, SCENARIO, LapsingPlc, bench_text
from live import Live
from probe_peers import polling, serving, wait_for

PATIENT = {"timeout": "30 s", "heartbeat_timeout": "30 s"}
WIDE = {"start_timeout": "60 s", "settle": "100 ms", "overrun": "10 s"}
EMPTY_LINE = SCENARIO.split("trains:")[0] + "reaction_time: 60 s\n"
MISFIT = "device plc1 cannot be watched closely enough"


def start(program, link, *words, scenario=SCENARIO, **keys):
    bench = program.write("bench.yaml", bench_text(link, WIDE, **PATIENT, **keys))
    return Live(program, program.write("line.yaml", scenario), "--bench", bench, *words)


def test_a_stop_of_railhil_as_a_lapse_begins_does_not_let_it_pass(program):
    plc = LapsingPlc(after_s=1.5, length_s=1.7)
    with serving("tcp", {1: plc}, program.folder) as link:
        live = start(program, link)
        plc.stop_process(live.process, 1.45, 0.9)
        result = json.loads(live.process.communicate(timeout=PATIENCE_S)[0])
    assert result["verdict"] != "pass" and result["bench"]["longest_unseen_s"] >= 0.9
    assert result["bench"]["devices"][0]["stalls"] >= 1
    assert live.rows("SELECT count(*) > 0 FROM notes WHERE text LIKE 'not watched for %'") == [(1,)]
    assert program("verify", live.evidence).returncode == 0
    assert program("report", live.evidence, "--out", "report.html").returncode in (0, 1, 3)
    unseen = f"{result['bench']['longest_unseen_s']:.3f} s, at plc1"
    assert unseen in (program.folder / "report.html").read_text()


def test_a_period_beyond_the_reaction_time_blames_nobody_and_is_warned_of_first(program):
    with serving("tcp", {1: LapsingPlc(length_s=0.3)}, program.folder) as link:
        live = start(program, link, period="1.2 s")
        assert MISFIT in live.process.stderr.readline()
        result = live.result(3)
    assert result["hazards"] == [] and MISFIT in result["warnings"][0]
    assert "between two reads of plc1" in result["reasons"][0]


@pytest.mark.parametrize("keys, more, words", [
    ({}, "", None),
    ({"period": "300 ms"}, "", None),
    ({"period": "4 s"}, "", "its period of 4 s leaves gaps of up to 4.015 s, and the reaction"),
    ({"period": "200 ms", "role": "server"}, "", "leaves gaps of up to 0.615 s"),
    ({"period": "200 ms"}, "invariants: [{id: Quick, never: (B2.occupied and B2.signal == S2) for "
                           "longer than 300 ms}]", "the 0.3 s of invariant Quick"),
])
def test_check_warns_of_a_period_that_does_not_fit(program, keys, more, words):
    bench = program.write("bench.yaml", bench_text({"tcp": "127.0.0.1:5020"}, **keys))
    warnings = program.json("check", program.write("line.yaml", SCENARIO + more), "--bench",
                            bench)["warnings"]
    assert [words in text for text in warnings if MISFIT in text] == ([True] if words else [])


@pytest.mark.parametrize("baud, count", [(115200, 0), (4800, 3)])
def test_check_adds_up_the_devices_on_a_serial_bus(program, baud, count):
    devices = [{"name": f"plc{n}", "controls": [f"B{n}"], "unit": n,
                "rtu": {"port": "no-such-port", "baud": baud}} for n in (1, 2, 3)]
    bench = program.write("bench.yaml", json.dumps({"format": 1, "devices": devices}))
    warnings = program.json("check", program.write("line.yaml", SCENARIO), "--bench",
                            bench)["warnings"]
    assert sum("its bus cycle of" in text for text in warnings) == count


def test_probe_warns_too(program):
    with serving("tcp", {1: LapsingPlc()}, program.folder) as link:
        bench = program.write("bench.yaml", bench_text(link, WIDE, period="400 ms", **PATIENT))
        done = program("probe", program.write("line.yaml", SCENARIO), "--bench", bench)
    assert done.returncode == 0 and MISFIT in " ".join(done.stdout.split())


def expect_restart(live, sign):
    wait_for(lambda: live.rows(f"SELECT * FROM notes WHERE kind = 'bench' AND text = '{sign}'"))
    live.ctl("finish")
    assert [text for text in live.result(0)["warnings"]
            if text.startswith("device plc1 may have been restarted at ") and sign in text]


def test_a_device_that_drops_its_connection_and_comes_back_is_warned_of(program):
    plc = LapsingPlc()
    with serving("tcp", {1: plc}, program.folder) as link:
        port = int(link["tcp"].split(":")[1])
        live = start(program, link, "--hold", scenario=EMPTY_LINE)
        wait_for(lambda: live.state()["time_s"] > 0.1)
    with serving("tcp", {1: plc}, program.folder, tcp_port=port):
        expect_restart(live, "its link failed, and came back")


def test_so_is_one_that_polls_railhil(program):
    drop = []

    def cycle(client):
        if drop and client.socket:
            drop.clear()
            client.socket.shutdown(socket.SHUT_RDWR)
            client.close()
        client.read_holding_registers(DETECTOR, 2, slave=1)
        cycle.beats += 1
        client.write_registers(ASPECT, [2, 2, cycle.beats], slave=1)

    cycle.beats = 0
    with polling("tcp", cycle, program.folder) as link:
        live = start(program, link, "--hold", scenario=EMPTY_LINE, idle_timeout="30 s")
        wait_for(lambda: live.state()["time_s"] > 0.1)
        drop.append(True)
        expect_restart(live, "its link failed, and came back")


def test_so_is_a_program_that_restarts_behind_a_sound_link(program):
    plc = LapsingPlc()
    plc.cells["holding", HEARTBEAT] = 5000
    with serving("tcp", {1: plc}, program.folder) as link:
        live = start(program, link, "--hold", scenario=EMPTY_LINE)
        wait_for(lambda: live.state()["time_s"] > 0.1)
        plc.scan = lambda cells: cells.update({("holding", HEARTBEAT): 0})
        wait_for(lambda: plc.cells["holding", HEARTBEAT] == 0)
        plc.scan = plc.program
        expect_restart(live, "its heartbeat began again")
