"""`cmake --install` and the Debian package, made from the build under test."""

import json
import os
import re
import stat
import subprocess
from pathlib import Path

import pytest

import desktop as seen
import starter
from conftest import ROOT, Program
from desktop import Desktop, Picture
from usage import usages

BUILD = Path(Program(ROOT).path).parent


def output(*words, **options):
    done = subprocess.run(list(map(str, words)), text=True, capture_output=True, check=False,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    if re.search(r"(?m)^RAILHIL_SANITIZE:STRING=.", (BUILD / "CMakeCache.txt").read_text()):
        pytest.skip("a build with sanitizers is not packaged")
    folder = tmp_path_factory.mktemp("package")
    output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, umask=0o077)
    return next(folder.glob("railhil_*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    output("dpkg-deb", "--extract", package, package.parent / "un packed")
    return package.parent / "un packed" / "usr"


@pytest.fixture
def installed(program, prefix):
    program.path = prefix / "bin" / "railhil"
    return program


def binaries(prefix):
    return [prefix / "bin" / "railhil", *prefix.glob("lib*/railhil/*.so")]


def test_it_depends_on_each_library_and_the_font_and_the_manual_lists_them(package, prefix):
    depends = re.findall(r"(?:^|, )([^\s,]+)", output("dpkg-deb", "--field", package, "Depends"))
    dynamic = output("readelf", "--dynamic", *binaries(prefix))
    assert "RUNPATH" not in dynamic and "RPATH" not in dynamic
    needed = set(re.findall(r"NEEDED.*\[(.*)\]", dynamic))
    provided = {name: needed & set(map(os.path.basename, output("dpkg-query", "-L", name).split()))
                for name in depends}
    assert "libSDL2_ttf-2.0.so.0" in needed and set().union(*provided.values()) == needed
    assert [name for name in depends if not provided[name]] == ["fonts-dejavu-core"]
    manual = (ROOT / "docs" / "install.md").read_text()
    assert [name for name in depends if f"`{name}`" not in manual] == []


def test_every_user_may_read_it_and_no_link_dangles(package, prefix):
    for line in output("dpkg-deb", "--contents", package).splitlines():
        assert re.match(r"(drwxr-xr-x|-rw-r--r--|-rwxr-xr-x|lrwxrwxrwx) root/root ", line), line
    share = prefix / "share"
    for name in ("doc/railhil/manual/install.md", "doc/railhil/examples/bench/relays.csv",
                 "railhil/schemas/scenario.schema.json", "railhil/schemas/bench.schema.json",
                 "railhil/schemas/requirements.schema.json",
                 *(f"railhil/scenarios/requirements/{kind}.yaml"
                   for kind in ("block", "crossing", "station")),
                 "bash-completion/completions/railhil", "zsh/vendor-completions/_railhil",
                 "fish/vendor_completions.d/railhil.fish"):
        assert (share / name).stat().st_size > 0
    assert (share / "railhil/scenarios/zmq/block.py").stat().st_mode & stat.S_IXOTH


def test_the_man_page_is_found_and_covers_every_command(installed, prefix):
    done = subprocess.run(["man", "--warnings=w", "railhil"], text=True, capture_output=True,
                          env={"PATH": f"{prefix}/bin:/usr/bin:/bin", "MANWIDTH": "200",
                               "LC_ALL": "C.UTF-8"}, check=True)
    assert done.stderr == ""
    sections = dict(re.findall(r"(?ms)^   railhil (\w+)(.*?)(?=^ {0,3}\S)", done.stdout))
    for name, usage in usages(installed).items():
        for words in {*usage.options, *usage.verbs, *usage.examples} - {"--help"}:
            assert f"  {words}" in sections[name]


def test_the_main_job_from_the_package(installed):
    assert installed("init").returncode == 0
    starter.write_patient_copies(installed.folder)
    emulator = installed.start("emulate", "patient.yaml", "--bench", "patient-bench.yaml",
                               "--any-port", "free.yaml", "--speed", starter.SPEED)
    assert emulator.stdout.readline().startswith("ready")
    desktop = Desktop(installed.folder)
    try:
        run = installed.start("run", "patient.yaml", "--bench", "free.yaml", "--inject", "DV1@5s",
                              "--speed", starter.SPEED, "--view", "--paused", "--out", "run.sqlite",
                              "--json", env=desktop.env)
        desktop.see(seen.BENCH, least_width=100)
        desktop.xdotool("mousemove", 1, 1)
        desktop.key("space")
        result, errors = run.communicate(timeout=seen.PATIENCE_S)
    finally:
        desktop.close()
    assert run.returncode == 1, errors + result
    assert "undetected_train" in [hazard["invariant"] for hazard in json.loads(result)["hazards"]]
    assert installed("verify", "run.sqlite").returncode == 0


def test_an_installation_can_be_moved_and_reached_through_a_link(program):
    folder = program.folder
    output("cmake", "--install", BUILD, "--prefix", folder / "first")
    prefix = (folder / "first").rename(folder / "moved here")
    assert (prefix / "share/zsh/site-functions/_railhil").exists()
    program.path = folder / "link"
    os.symlink(prefix / "bin" / "railhil", program.path)
    program.json("run", prefix / "share/railhil/scenarios/collision.yaml", "--out", "run.sqlite")
    assert program("replay", "run.sqlite", "--screenshot", "run.png").returncode == 0
    assert Picture.read(folder / "run.png").patches(seen.VIOLATION)

    binaries(prefix)[1].unlink()
    done = program("replay", "run.sqlite", "--screenshot", "none.png")
    assert done.returncode == 2 and "railhil-window.so" in done.stderr
