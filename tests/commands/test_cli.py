import csv
import json
import os
import re
import shlex
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import numpy as np
import pytest
from pypdf import PdfReader

import irslib
from irslib._base.chapters import NAMES
from irslib.cli import commands
from irslib.physics.bandwidth import bandwidth_loss_db
from irslib.physics.near_field import near_field_loss_db
from tests.support import DATA, brute_force, exact_db

DESIGN = (
    "codebook --frequency-ghz 5.5 --cells 16 --pitch-mm 20 13 --pilots 4 --effort 0.05"
)
SMALL = "codebook --frequency-ghz 30 --cells 4 3 --pitch-mm 5 --effort 0.02"
SITE = "--station -30 10 --users -60:60 -30:0"
STREET = irslib.Region(irslib.Sector(-30, 10), irslib.Sector((-60, 60), (-30, 0)))
BROUGHT = DATA / "brought"
WEIGHTS = f"score {shlex.quote(str(BROUGHT / 'complex_weights.mat'))}"
MAGIC = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run figure3 -o out", "did you mean 'figure_3'"),
        ("run figure_3 -p sample 10 -o out", "did you mean 'samples'"),
        ("run figure_3 --grid cels 4,8 -o out", "did you mean 'cells'"),
        ("run figure_3 -p cells \"__import__('os')\" -o out", "cells must be a number"),
        ('run figure_3 -p angles "\';print(1)#" -o out', "angles must be one of"),
        ("run figure_3 -p spacing 0,5 -o out", "write decimals as 0.5"),
        ("run figure_3 -p samples 1e12 -o out", "1,000,000,000,000 asked for"),
        ("run figure_3 -p seed 1 --grid seed 2,3 -o out", "given twice"),
        ("run figure_3 -f missing.yaml -o out", "no file 'missing.yaml'"),
        ("run figure_3", "-o DIR"),
        ("run", "name a CHAPTER"),
        ("figures -o out --cells 0", "cells must be at least 1"),
        ("figures -o out --width-in 0", "width"),
        ("figures", "required: -o"),
        ("draw", "invalid choice"),
        (f"{DESIGN} -o out/c.xlsx", "suffix"),
        (f"{DESIGN} --bits 2 -o out/c.npz --controller out/c.txt", "needs --bits 1"),
        ("figures -o out --cells 4096", "the limit is"),
        (f"{DESIGN} -o out/c.npz --map out/m.jpg", "--map out/m.jpg"),
        (f"{DESIGN} -o out/c.npz --effort 1e12", "effort"),
        (f"{DESIGN} -o out/c.npz --users 0:100 0", "users: horizontal_deg"),
        (f"{DESIGN} -o out/c.npz --station left up", "station must be"),
        (f"{DESIGN} -o out/c.npz --bandwidth-mhz 1e8", "MHz and GHz"),
        (f"{DESIGN} -o out/c.npz --nearest-m 0.1", "nearest_m must be at least"),
        (f"{DESIGN} -o out/c.npz --seed -1", "seed"),
        (f"{DESIGN} -o out/c.npz --states 0@0 1.5@180", "written -1.5@180"),
        (f"{DESIGN} -o out/c.npz --states -1 -2", "as in -0.9@0 -4.4@120"),
        (f"{DESIGN} -o out/c.npz --states -1@0", "two or more"),
        (f"{DESIGN} -o out/c.npz --states -1@0 -1@1e999", "within"),
        (f"{DESIGN} -o out/c.npz --states -1@0 -1@90 --bits 2", "means 4 states"),
        (f"{WEIGHTS} --states -inf@0 -inf@90", "must reflect something"),
        ("score missing.mat -o out/c.npz", "missing.mat: No such file"),
        (f"{WEIGHTS} -o out/c.npz", "--cells"),
        (f"{WEIGHTS} --cells 8 4 --json", "'(y x) m'"),
        (f"{WEIGHTS} --cells 8 4 --pitch-mm 5", "--frequency-ghz"),
        (f"{WEIGHTS} --spacing 1 --pitch-mm 5 --frequency-ghz 28", "either spacing"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, tmp_path, line, message):
    status, out, err = run(line)
    assert status != 0 and not out
    assert message in err and err.count("\n") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_list(run):
    assert all(f"{name}:" in run("run --list")[1] for name in NAMES)
    status, out, _ = run("run figure_3 --list")
    assert status == 0 and "samples = 100000" in out and "figure_2" not in out


@pytest.mark.slow
def test_figures(run, tmp_path):
    from irslib.figures import figure_3

    Path("out").mkdir()
    Path("out/figure_3.csv").write_text("old")
    options = "--spacing 0.4 0.3 --samples 2e2 --angles solid_angle --seed 3"
    line = f"figures -o out --cells 6 4 {options} --width-in 3.5"
    assert "add --overwrite" in run(line)[2]
    status, out, _ = run(f"{line} --overwrite")
    written = sorted(f"Wrote {path}" for path in Path("out").iterdir())
    assert status == 0 and sorted(out.splitlines()) == written and len(written) == 9
    for pdf in Path("out").glob("*.pdf"):
        assert float(PdfReader(pdf).pages[0].mediabox.width) == pytest.approx(3.5 * 72)
    with (tmp_path / "out/figure_3.csv").open() as stream:
        rows = {(r["design"], r["modes"]): r for r in csv.DictReader(stream)}
    assert float(rows["ideal", "4"]["efficiency_db"]) == pytest.approx(
        10 * np.log10(4 / 24)
    )
    assert rows["linear", "4"]["efficiency_db"] == "-inf"
    surface = irslib.Surface((6, 4), (0.4, 0.3))
    expected = figure_3(surface, samples=200, angles="solid_angle", seed=3)
    _, *lines = csv.reader(Path("out/figure_3.csv").read_text().splitlines())
    assert [row[-1] for row in lines] == [str(row[-1]) for row in expected.rows()]


@pytest.mark.slow
def test_codebook(run, tmp_path):
    line = f"{DESIGN} --bits 1 -o c.mat --map c.png --controller c.txt"
    status, out, _ = run(line)
    codebook = irslib.load_codebook(tmp_path / "c.mat")
    assert status == 0 and len(codebook) <= 4
    assert codebook.surface.spacing == pytest.approx((0.3669, 0.2385), abs=1e-4)
    average = irslib.to_db(irslib.average_efficiency(codebook, method="exact"))
    assert f"optimized: average {average:.2f} dB" in out
    assert (tmp_path / "c.txt").read_text() == irslib.controller_commands(codebook)
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert out.index("Wrote c.mat") < out.index("twisted: average")
    assert all(f"Wrote c.{end}\n" in out for end in ("mat", "png", "txt"))
    assert "exists already" in run(line)[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "picture", "options", "arguments"),
    [
        ("npz", "svg", "--pilots 7 --seed 5", {"pilots": 7, "seed": 5}),
        (
            "CSV",
            "pdf",
            f"--pilots 7 --pilots-per-mode 2 --bits 2 --objective worst_case {SITE}",
            {"pilots": 3, "bits": 2, "objective": "worst_case", "region": STREET},
        ),
    ],
)
def test_the_other_options_of_codebook(run, suffix, picture, options, arguments):
    Path(f"c.{suffix}").write_text("old")
    files = f"-o c.{suffix} --map new/m.{picture} --overwrite"
    status, out, _ = run(
        f"{SMALL} {options} {files} --bandwidth-mhz 6e3 --nearest-m .04"
    )
    surface = irslib.physical_surface((4, 3), 5, 30)
    expected = irslib.recommend(surface, effort=0.02, **arguments).codebook
    saved = irslib.load_codebook(f"c.{suffix}")
    assert status == 0 and f"Modes: {arguments['pilots']}," in out
    np.testing.assert_allclose(saved.phases, expected.phases, atol=1e-9)
    assert Path(f"new/m.{picture}").read_bytes().startswith(MAGIC[picture])
    where = {"region": arguments.get("region"), "seed": arguments.get("seed", 0)}
    losses = [
        bandwidth_loss_db(saved, 0.2, **where),
        near_field_loss_db(saved, (np.inf, 40 / 9.99308), **where),
    ]
    printed = map(float, re.findall(r"Loss from .*: (\S+) dB", out))
    assert list(printed) == pytest.approx(losses, abs=0.051)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ("-o taken.npz", "taken.npz exists already"),
        ("-o folder.npz --overwrite", "folder.npz is a folder"),
        ("-o taken.npz/a/c.npz", "taken.npz is not a folder"),
        ("-o c.npz --map c.npz/m.png", "must be different files"),
        (f"-o new/{'c' * 300}.npz", "too long"),
    ],
)
@pytest.mark.parametrize("command", [DESIGN, "score taken.npz"])
def test_outputs_are_checked_before_the_work(run, monkeypatch, command, files, message):
    Path("taken.npz").write_text("mine")
    Path("folder.npz").mkdir()
    monkeypatch.delattr(commands.Request, "search")
    monkeypatch.delattr(commands, "read_codebook")
    status, _, err = run(f"{command} {files}")
    assert status == 1 and message in err
    assert sorted(path.name for path in Path().iterdir()) == ["folder.npz", "taken.npz"]


def test_a_folder_that_denies_writing_is_tried_once_and_named(run, monkeypatch):
    """On Windows os.access says yes, and tempfile then tries 2**31 other names."""
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Access is denied", path)

    windows = SimpleNamespace(**vars(os) | {"name": "nt", "open": refuse})
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    monkeypatch.setattr(os, "open", refuse)
    assert "error: c.npz: Access is denied" in run(f"{DESIGN} -o c.npz")[2]


@pytest.mark.slow
def test_score_prints_converts_and_draws(run):
    options = '--cells 8 4 --spacing 0.5 --layout "(y x) m" --variable F_CB'
    with mpl.rc_context({"text.usetex": True, "text.latex.preamble": r"\broken"}):
        status, out, _ = run(f"{WEIGHTS} {options} -o c.npz --map m.svg")
    assert status == 0 and "'F_CB' as complex" in out
    assert re.search(r"yours +32 +-2.7[123] ", out) and re.search(
        r"ideal +32 +0.00", out
    )
    assert re.search(r"linear +32 +-2.7[123] ", out) and "quadratic" in out
    assert out.endswith("Wrote c.npz\nWrote m.svg\n")
    assert exact_db(irslib.load_codebook("c.npz")) == pytest.approx(-2.72, abs=0.015)
    assert Path("m.svg").read_bytes().startswith(MAGIC["svg"])
    assert "is the file to score" in run("score c.npz -o c.npz --overwrite")[2]


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "picture"), [("mat", "png"), ("csv", "pdf")])
def test_score_on_a_site_as_json(run, suffix, picture):
    states = np.random.default_rng(0).integers(0, 4, (3, 4, 5))
    np.save("k.npy", states)
    status, out, err = run(
        f'score k.npy --layout "y x m" --values states --bits 2 --conjugate {SITE} '
        f"--pitch-mm 5 4 --frequency-ghz 28 --json -o c.{suffix} --map m.{picture}"
    )
    surface = irslib.physical_surface((4, 3), (5, 4), 28)
    mine = irslib.Codebook.from_phases(surface, -np.pi / 2 * states.T)
    sums = brute_force(mine, *STREET.sample(20_000, seed=1))
    gamma = np.abs(sums / surface.peak_response).max(axis=-1) ** 2
    result = json.loads(out)
    assert status == 0 and result["modes"] == 5 and f"Wrote c.{suffix}" in err
    found = result["average_db"], result["worst_case_db"], result["outage_db"]["5%"]
    expected = 1 / np.mean(1 / gamma), gamma.min(), np.quantile(gamma, 0.05)
    assert found == pytest.approx(irslib.to_db(expected), abs=0.3)
    assert {"fitted", "fitted, 2-bit"} < result["rivals"].keys()
    assert result["rivals"]["fitted"]["average_db"] < result["ideal_db"]
    np.testing.assert_array_equal(
        irslib.load_codebook(f"c.{suffix}").phases, mine.phases
    )
    assert Path(f"m.{picture}").read_bytes().startswith(MAGIC[picture])


@pytest.mark.slow
def test_score_agrees_with_the_papers_reference_values(run):
    irslib.save_codebook(irslib.linear_codebook(irslib.Surface(20), (5, 5)), "c.npz")
    result = json.loads(run("score c.npz --json")[1], parse_constant=pytest.fail)
    assert result["average_db"] == result["worst_case_db"] == "-Infinity"
    assert result["ideal_db"] == pytest.approx(-12.04, abs=0.01)
    dft = result["rivals"]["DFT"]
    assert (dft["average_db"], dft["worst_case_db"]) == pytest.approx(
        (-2.83, -7.83), abs=0.02
    )
    assert result["rivals"]["quadratic"]["average_db"] >= -16.41


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "average", "warning"),
    [
        ("degrees.csv", -17.22, "--values degrees"),
        ("degrees.csv --values degrees", -13.12, None),
        ("degrees.csv --values radians --spacing 0.5", -17.22, "like degrees"),
        ("one_bit_states.npz --values states", -11.55, None),
    ],
)
def test_score_our_own_format_with_other_values(run, options, average, warning):
    shutil.copy(BROUGHT / options.split()[0], ".")
    _, out, err = run(f"score {options} --json")
    assert json.loads(out)["average_db"] == pytest.approx(average, abs=0.015)
    assert warning in err if warning else "warning" not in err


@pytest.mark.parametrize("values", ["signs", "complex"])
def test_score_says_what_it_assumes(run, values):
    Path("a.txt").write_text("1 -1 1\n1 1 -1\n")
    _, out, err = run(f'score a.txt --layout "y x" --values {values} --users 20 -5')
    assert "half a wavelength is assumed" in err and "1 mode of 3 × 2 cells" in out
    assert "station at -90° to 90° across" in out and "users at 20° across" in out


def test_a_spacing_in_metres_is_pointed_out_once(run, recwarn):
    Path("a.txt").write_text("1 -1 1\n1 1 -1\n")
    status, _, err = run('score a.txt --layout "y x" --spacing 0.005')
    assert status == 0 and err.count("looks like metres") == 1 and not recwarn


@pytest.mark.slow
def test_the_chapter_scores_a_file_as_the_command_does(run):
    shutil.copy(BROUGHT / "complex_weights.mat", "my {beams}.mat")
    printed = run(f'{WEIGHTS} --cells 8 4 --layout "(y x) m" --conjugate --json {SITE}')
    status, _, err = run(
        'run score_your_own -p file "my {beams}.mat" -p cells 8x4 -p layout "(y x) m" '
        '-p conjugate yes -p station "-30 10" -p users "-60:60 -30:0" -o out'
    )
    assert status == 0, err
    expected = json.loads(printed[1])
    expected["outage_5_db"] = expected["outage_db"]["5%"]
    results = json.loads(Path("out/run.json").read_text("utf-8"))["results"]
    for key in "modes", "average_db", "worst_case_db", "ideal_db", "outage_5_db":
        assert results[key] == pytest.approx(expected[key], abs=0.001)
    assert exact_db(irslib.load_codebook("out/converted.npz")) == pytest.approx(
        -2.72, abs=0.015
    )
    assert not Path("out/example.mat").exists()


@pytest.mark.slow
def test_the_chapter_takes_columns_and_states_as_the_command_does(run):
    Path("t.csv").write_text("a,b,c,d,e\n7,0,0,0,1\n9,0,0,1,1\n5,1,0,1,0\n")
    printed = run(
        "score t.csv --cells 4 1 --values states --bits 1 --drop-columns a --json "
        '--drop-rows 4 --layout "m (x y)" --states -1@0 -4@120'
    )
    status, _, err = run(
        "run score_your_own -p file t.csv -p cells 4x1 -p values states -p bits 1 "
        '-p drop_columns a -p drop_rows 4 -p layout "m (x y)" '
        '-p states "-1@0 -4@120" -o out'
    )
    assert status == 0, err
    expected = json.loads(printed[1])
    results = json.loads(Path("out/run.json").read_text("utf-8"))["results"]
    assert results["modes"] == expected["modes"] == 2
    assert results["average_db"] == pytest.approx(expected["average_db"], abs=0.001)
    assert results["average_db"] < exact_db(irslib.load_codebook("out/converted.npz"))


def test_score_refuses_a_hopeless_size(run):
    np.savez_compressed("many.npz", w=np.zeros((10_000, 2, 2), "u1"))
    assert "the limit is" in run('score many.npz --layout "m x y"')[2]
