"""Completion in real shells: Tab is pressed on a pseudo-terminal, and the line is read back."""

import os
import pty
import re
import select
import shutil
import subprocess
from pathlib import Path

import pytest

from conftest import PATIENCE_S, ROOT, Program
from usage import usages

# Each loads the completion, and makes Ctrl-T print and clear the line.
STARTS = {
    "bash": (["bash", "--noprofile", "--rcfile", "start", "-i"], """
        source ./bash
        bind -x '"\\C-t": echo "<<$READLINE_LINE>>"; READLINE_LINE='
        PS1='ready> '
        """),
    "zsh": (["zsh", "--no-globalrcs", "-i"], """
        fpath=($PWD/functions $fpath)
        autoload -U compinit && compinit -u -D
        show() { print -r "<<$BUFFER>>"; BUFFER= }
        zle -N show && bindkey -e '^T' show
        PS1='ready> '
        """),
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("home"))
    (program.folder / "functions").mkdir()
    for shell, name in ("bash", "bash"), ("zsh", "functions/_railhil"), ("fish", "fish"):
        program.write(name, program("generate", shell).stdout)
    shutil.copy(ROOT / "scenarios" / "demo.yaml", program.folder / "line.yaml")
    for name in "line.txt", "my bench.yaml", "run.sqlite":
        program.write(name, "")
    program.commands = usages(program)
    program.env = {"HOME": str(program.folder), "TERM": "vt100", "LC_ALL": "C.UTF-8",
                   "PATH": f"{Path(program.path).parent}:{os.environ['PATH']}"}
    return program


class Terminal:
    def __init__(self, home, shell):
        words, start = STARTS[shell]
        home.write(".zshrc" if shell == "zsh" else "start", start)
        self.near, far = pty.openpty()
        self.process = subprocess.Popen(["setsid", "--ctty", *words], cwd=home.folder, env=home.env,
                                        stdin=far, stdout=far, stderr=far)
        os.close(far)
        self.shell = shell
        self.read_until("ready> ")

    def read_until(self, pattern):
        seen = b""
        while not (found := re.search(pattern.encode(), seen)):
            assert select.select([self.near], [], [], PATIENCE_S)[0], seen
            seen += os.read(self.near, 4096)
        return found

    def complete(self, line):
        os.write(self.near, f"railhil {line}\t\x14".encode())
        pattern = "<<railhil (.*)>>" + ("(?s:.*)ready> " if self.shell == "bash" else "")
        return self.read_until(pattern)[1].decode().rstrip()


@pytest.fixture(scope="module", params=STARTS)
def terminal(request, home):
    instance = Terminal(home, request.param)
    yield instance
    instance.process.kill()
    instance.process.wait()
    os.close(instance.near)


def fish_offers(home, lines):
    script = "source ./fish; for line in $argv; complete -C \"railhil $line\"; echo ===; end"
    done = subprocess.run(["fish", "--no-config", "-c", script, "--", *lines], cwd=home.folder,
                          env=home.env, text=True, capture_output=True, check=True)
    return [{offer.split("\t")[0] for offer in part.splitlines()}
            for part in done.stdout.split("===\n")[:-1]]


@pytest.mark.parametrize("typed, completed", [
    ("emu", "emulate"),
    ("help emu", "help emulate"),
    ("run li", "run line.yaml"),
    ("run --view li", "run --view line.yaml"),
    ("run line.yaml --be", "run line.yaml --bench"),
    ("run line.yaml --bench my", "run line.yaml --bench my\\ bench.yaml"),
    ("run line.yaml --bench=my", "run line.yaml --bench=my\\ bench.yaml"),
    ("run line.yaml --speed m", "run line.yaml --speed max"),
    ("run line.yaml --seed li", "run line.yaml --seed li"),
    ("fmea --pick di", "fmea --pick distinct"),
    ("faults li", "faults line.yaml"),
    ("merge ru", "merge run.sqlite"),
    ("init fu", "init functions/"),
    ("verify ru", "verify run.sqlite"),
    ("ctl auth", "ctl authorise"),
    ("ctl --to 12 auth", "ctl --to 12 authorise"),
    ("ctl inject auth", "ctl inject auth"),
    ("generate scen", "generate scenario-schema"),
])
def test_tab_completes(terminal, typed, completed):
    assert terminal.complete(typed).rstrip("=/") == completed.rstrip("/")


@pytest.mark.parametrize("terminal", ["bash"], indirect=True)
@pytest.mark.parametrize("typed, completed", [
    (" D", " DV1@"),
    (" B3.detector:false_c", " B3.detector:false_clear@"),
    ("=T1.br", "=T1.brake:fails@"),
])
def test_bash_completes_the_faults_of_the_scenario(terminal, typed, completed):
    start = "run --seed 2 line.yaml --inject"
    assert terminal.complete(start + typed) == start + completed


def test_every_option_of_every_command_is_completed(terminal, home):
    for name, usage in home.commands.items():
        for option in usage.options:
            if sum(other.startswith(option[:-1]) for other in usage.options) == 1:
                assert terminal.complete(f"{name} {option[:-1]}").rstrip("=") == f"{name} {option}"


def test_every_command_completes_its_operand(terminal, home):
    for name, usage in home.commands.items():
        if not usage.verbs:
            assert terminal.complete(f"{name} fu").startswith(f"{name} functions")


def test_fish_offers_every_command_option_and_verb(home):
    commands = home.commands
    wanted = {"": set(commands), "ctl ": set(commands["ctl"].verbs), "ctl inject ": set(),
              "verify ru": {"run.sqlite"}, "run --bench my": {"my bench.yaml"},
              "run --speed ": {"max"},
              **{f"{name} --": set(usage.options) for name, usage in commands.items()}}
    assert dict(zip(wanted, fish_offers(home, wanted))) == wanted
