"""The first promise, on the command line: every command and flag of release b6a8033."""

import io
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from simbench.cli import main

COMMANDS = json.loads((Path(__file__).with_name("stored") / "commands.json").read_text("utf-8"))
VALUES = {"N": "20", "DIR": "out", "FILE": "a.svg", "ADDRESS": "tcp://127.0.0.1:8786"}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and returns what it prints to each stream."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(arguments=shlex.split(line))
        printed = capsys.readouterr()
        assert (ended.value.code or 0) == status, printed.err
        return printed

    return run


@pytest.mark.parametrize("name", COMMANDS)
def test_a_released_command_takes_each_of_its_flags(command, name):
    """Help is printed only after the whole line has been parsed, and nothing is run."""
    assert "Usage" in command(f"{name} --help").out
    command(f"{name} --no-such-flag --help", status=2)
    for flag, takes in COMMANDS[name].items():
        given = flag if takes is None else f"{flag}={VALUES.get(takes, takes.split('|')[0])}"
        assert "Usage" in command(f"{name} {given} --help").out


@pytest.mark.parametrize(
    "line",
    [
        "run absent.toml",
        "run absent.toml --out out --replicates 2 --jobs 1 --seed 2 --set population.size=5000",
        "run absent.toml --replay 1 --cell 1",
        "simulate absent.toml --out out",
        "estimate brass absent.csv",
        "estimate ward-zaba absent.csv absent.xlsx --decimal point --missing 99",
        "appraise malawi absent.csv --out out",
        "appraise malawi absent.csv absent.xlsx --out out --set date=2008.5 --set population.size=5000",
        "factors blacker-brass --out out --design absent.toml",
        "calibrate stable absent.csv --out fit.toml",
        "calibrate stable absent.csv --out fit.toml --year-end --decimal comma",
        "country UGA --out fit.toml --from absent.csv --from absent.zip",
        "report absent",
        "bench --compare absent.json",
        "list --plugin absent.py",
        "show absent.toml",
    ],
)
def test_a_released_line_gets_as_far_as_its_missing_file(command, line):
    """A lost or newly required argument would stop it sooner, with the command's usage."""
    refusal = command(line, status=2).err
    assert "absent" in refusal and "Usage" not in refusal


def test_version_and_list(command):
    assert command("--version").out.startswith("simbench ")
    methods = json.loads((Path(__file__).with_name("stored") / "methods.json").read_text("utf-8"))
    assert set(command("list").out.split()) >= {*methods, "neutral"}


def test_estimate_from_standard_input_with_repeated_flags(command, monkeypatch):
    text = b"region,area,births,dead\nnorth,town,1000,50\nnorth,farm,1000,100\nnorth,farm,1000,99\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text)))
    flags = "--by region --by area --missing dead=99 --missing 98 --set factor=1.1"
    found = pd.read_csv(io.StringIO(command(f"estimate recent-births - {flags}").out))
    infant = found[found["measure"] == "1q0"].set_index(["region", "area"])["value"]
    assert infant.to_dict() == pytest.approx({("north", "town"): 0.055, ("north", "farm"): 0.11})
