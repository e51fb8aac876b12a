"""The commands ``figures``, ``codebook`` and ``score``. Matplotlib loads on demand."""

import json
import secrets
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.signals import uninterrupted
from ..codebooks import Codebook
from ..files import disk
from ..files.codebooks import SUFFIXES, require_savable, save_codebook
from ..files.controller import BOARD_CELLS, controller_commands
from ..files.foreign.importing import read_codebook
from ..files.staging import Content, Stage, require_writable
from ..geometry import Surface
from ..optimize.goals import Goal
from ..optimize.recommendation import Request, physical_surface
from ..optimize.scorecard import scorecard
from ..regions import Region
from ..reports import site, states
from .outputs import Progress, warn

MAP_SUFFIXES = (".png", ".pdf", ".svg")
_READING = "values", "layout", "variable", "bits"
_WITHOUT_STATES = "{} holds the commands alone: to score it, give --states again."


def figures(options: Namespace) -> None:
    """Draw the paper's three figures, with their data."""
    with Progress("Computing") as progress:
        from .. import figures as paper
        from ..figures.export import SUFFIXES as ENDS, stage_figure
        from ..figures.style import checked_width
        from ..figures.tradeoff import require_affordable

        surface = Surface(_per_axis(options.cells), _per_axis(options.spacing))
        require_affordable(surface, samples=options.samples)
        asked = options.width_in
        width = paper.WIDTH if asked is None else checked_width(asked)
        folder = options.output
        paths = [folder / f"figure_{k}{end}" for k in "123" for end in ENDS]
        require_writable(paths, overwrite=options.overwrite)
        third = paper.figure_3(
            surface, samples=options.samples, angles=options.angles, seed=options.seed
        )
        every: list[Any] = [paper.figure_1(surface), paper.figure_2(surface), third]
        progress.begin("Drawing")
        with Stage() as stage:
            for k, data in enumerate(every, 1):
                figure = getattr(paper, f"draw_figure_{k}")(data, width_in=width)
                stage_figure(stage, figure, folder, f"figure_{k}", data)
            require_writable(paths, overwrite=options.overwrite)  # time has passed
    print("\n".join(f"Wrote {path}" for path in paths))


def codebook(options: Namespace) -> None:
    """Design a codebook for a real surface and a pilot budget, and save it."""
    request, conditions = _checked_request(options)
    surface, region = request.goal.surface, request.goal.region
    with Progress("Preparing") as progress:
        progress.say(site.setting(surface, region, request.goal.states))
        # The map is saved with the codebook, and shows this rival beside it.
        rival = {"quadratic": request.baseline} if options.map else {}
        progress.begin("Searching")
        ours = request.search(options.seed, progress)

        progress.begin("Saving")
        with _rescuing(ours):
            notices = _save(options, {"optimized": ours} | rival, options.controller)
        progress.say("\n".join(notices))

        progress.begin("Scoring")
        progress.say(str(request.compare(ours)))
        progress.begin("Finding the losses")
        losses = conditions.losses_db(ours, region, seed=options.seed)
    for cause, loss in losses.items():
        print(f"Loss from {cause}: {_loss_in_words(loss)}")


def _checked_request(options: Namespace) -> tuple[Request, site.Conditions]:
    """Meet every limit and every mistake of ``codebook`` before its search."""
    surface = physical_surface(
        _per_axis(options.cells), _per_axis(options.pitch_mm), options.frequency_ghz
    )
    conditions = site.Conditions(
        surface, options.frequency_ghz, options.bandwidth_mhz, options.nearest_m
    )
    goal = Goal.checked(
        surface,
        options.objective,
        region=_region(options),
        bits=options.bits,
        states=states.states_of(options.states),
    )
    if options.controller and (goal.levels, surface.cells) != (2, BOARD_CELLS):
        raise ValueError("--controller needs --bits 1 (or two --states) and --cells 16")
    checks.generator(options.seed)
    request = Request.checked(
        goal, options.pilots, options.pilots_per_mode, options.effort
    )
    _require_outputs(options, options.controller)
    require_savable(surface, request.modes, options.output)
    return request, conditions


@contextmanager
def _rescuing(result: Codebook) -> Iterator[None]:
    """If the block cannot save `result`, try the temporary folder, and say so."""
    try:
        yield
    except BaseException as failure:
        # A terminal that closes sends its signal twice.
        with suppress(OSError, ValueError, KeyboardInterrupt), uninterrupted():
            path = Path(tempfile.gettempdir(), f"irslib-{secrets.token_hex(4)}.npz")
            _save_commands(result, path)
            failure.add_note(f"The search's result is saved as {path}")
        raise


def _loss_in_words(loss_db: float | None) -> str:
    if loss_db is None:
        return "not defined, as the average is 0"
    rounded = round(loss_db, 1) + 0.0
    return f"{rounded:.1f} dB of the average{' (a gain)' if rounded < 0 else ''}"


def score(options: Namespace) -> None:
    """Score a codebook from any tool, beside the paper's designs and the twist."""
    pitch, frequency = _per_axis(options.pitch_mm), options.frequency_ghz
    spacing = site.spacing_of(_per_axis(options.spacing), pitch, frequency)
    region, real = _region(options), states.states_of(options.states)
    _require_outputs(options)
    for path in filter(None, (options.output, options.map)):
        if path.exists() and path.samefile(options.file):
            raise ValueError(f"{path} is the file to score: write to another one")
    with Progress("Reading") as progress:
        reading = read_codebook(
            options.file,
            cells=_per_axis(options.cells),
            spacing=spacing,
            frequency_ghz=frequency,
            conjugate=options.conjugate,
            columns=",".join(options.columns or ()),
            drop_columns=",".join(options.drop_columns or ()),
            drop_rows=",".join(options.drop_rows or ()),
            **{name: getattr(options, name) for name in _READING},
        )
        yours, doubts = reading.codebook, list(reading.doubts)
        if real is not None:
            yours, notes = states.on_real_cells(reading, real, options.conjugate)
            doubts += notes
        for doubt in doubts:
            warn(f"{options.file}: {doubt}")

        progress.begin("Scoring")
        card = scorecard(yours, region, progress=progress)
        if not options.json:
            setting = site.setting(yours.surface, region, real)
            progress.say(f"Read {reading}\n{setting}\n\n{card}")

        progress.begin("Saving")
        names = ["yours", card.closest_rival] if options.map else []
        shown = {name: card.rows[name].codebook for name in names}
        notices = _save(options, shown | {"yours": yours}, None)
    for notice in notices:
        print(notice, file=sys.stderr if options.json else sys.stdout)
    if options.json:
        about = {
            "region": None if region is None else asdict(region),
            "states": None if real is None else states.as_data(real),
            "read": {name: getattr(reading, name) for name in _READING},
            "warnings": doubts,
        }
        print(json.dumps(card.summary() | about, indent=2, allow_nan=False))


def _require_outputs(options: Namespace, *others: Path | None) -> None:
    if options.output:
        disk.suffix(options.output, SUFFIXES)
    if options.map:
        disk.suffix(options.map, MAP_SUFFIXES, "--map")
    paths = filter(None, (options.output, options.map, *others))
    require_writable(paths, overwrite=options.overwrite)


def _save_commands(result: Codebook, path: Path) -> None:
    save_codebook(replace(result, states=None), path)


def _save(
    options: Namespace, shown: Mapping[str, Codebook], controller: Path | None
) -> list[str]:
    """Write the first of `shown`, and a map of all. Returns what to tell the user."""
    first, output = next(iter(shown.values())), options.output
    files: dict[Path, Content] = {}
    if output:
        files[output] = partial(_save_commands, first)
    if controller:
        files[controller] = controller_commands(first)
    if options.map:
        from ..figures.export import render
        from ..figures.maps import draw_maps

        kind = options.map.suffix[1:].lower()
        files[options.map] = render(draw_maps(shown, _region(options)), kind)
    require_writable(files, overwrite=options.overwrite)  # again, since time has passed
    with Stage() as stage:
        for path, content in files.items():
            stage.write(path, content)
    notices = [f"Wrote {path}" for path in files]
    if output and first.states is not None:
        notices.append(_WITHOUT_STATES.format(output))
    return notices


def _region(options: Namespace) -> Region | None:
    station, users = (" ".join(end or ()) for end in (options.station, options.users))
    return site.region_of(station, users)


def _per_axis(numbers: list[float] | None) -> Any:
    return numbers[0] if numbers and len(numbers) == 1 else numbers
