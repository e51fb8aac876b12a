"""The notebooks as they are committed. nbval checks that their outputs are current."""

import ast
import base64
import io
import json
import re

import nbformat
import pytest
from PIL import Image

from irslib._base.chapters import BOOK, NAMES, Chapter, source, tags
from irslib.figures import WIDTH
from tests.notebooks.prose import page
from tools.pdf import page_names

chapters = pytest.mark.parametrize("chapter", list(map(Chapter, NAMES)), ids=NAMES)


def code_cells(chapter):
    return [cell for cell in chapter.notebook()["cells"] if cell["cell_type"] == "code"]


def test_the_library_the_folder_and_the_contents_list_the_same_chapters():
    assert list(NAMES) == page_names()[: len(NAMES)]
    assert set(NAMES) == {path.stem for path in BOOK.glob("*.ipynb")}


@chapters
def test_stored_executed_and_clean(chapter):
    nbformat.validate(chapter.notebook())
    cells = code_cells(chapter)
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        if re.search(r"^(show|say|table|check|explorer)\(", source(cell), re.M):
            assert cell["outputs"], source(cell)
        assert ("nbval-ignore-output" in tags(cell)) == ("live" in tags(cell))
        for output in cell["outputs"]:
            assert output["output_type"] != "error" and output.get("name") != "stderr"
            if output.get("data", {}).pop("image/png", None):
                assert len(cell["metadata"]["mystnb"]["image"]["alt"]) > 40
            assert not re.search(
                r"/(home|root|tmp|work|Users)/|widget-view", json.dumps(output)
            )


@chapters
def test_every_parameter_is_explained_and_used(chapter):
    trees = [
        ast.parse(source(c)) for c in code_cells(chapter) if "parameters" not in tags(c)
    ]
    names = [
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)
    ]
    read = {node.id for node in names if isinstance(node.ctx, ast.Load)}
    assert {"cells", "spacing"} <= chapter.parameters.keys() <= read
    assert all(parameter.help for parameter in chapter.parameters.values())


@chapters
def test_reads_well_in_jupyterlab(chapter):
    text = "\n".join(map(source, chapter.notebook()["cells"]))
    assert not re.search(r"```\{|:::|\{[a-z:]+\}`|myst_nb", text)


@chapters
def test_a_caption_has_its_cell_to_itself(chapter):
    for text in map(source, chapter.notebook()["cells"]):
        if re.search(r"^\*\*(Fig\.|Figure|Explorer) ", text, re.M):
            assert "\n" not in text  # or the site sets all of the cell as the caption


@pytest.mark.parametrize("name", NAMES[1:])
def test_three_marked_exercises_each_with_a_solution(name):
    cells = Chapter(name).notebook()["cells"]
    starts = [
        i for i, cell in enumerate(cells) if source(cell).startswith("**Exercise")
    ]
    assert len(starts) >= 3
    for number, (start, end) in enumerate(
        zip(starts, [*starts[1:], None], strict=True), 1
    ):
        assert source(cells[start]).startswith(
            f"**Exercise {NAMES.index(name)}.{number}** · ★"
        )
        assert any("solution" in tags(cell) for cell in cells[start:end])


@chapters
def test_checks_and_sentences_stay_out_of_the_visible_code(chapter):
    for cell in code_cells(chapter):
        hidden = {"hide-input", "remove-input", "remove-cell"} & set(tags(cell))
        if not hidden:
            assert not re.search(
                r"\b(agree|compare|expect|say|record|table)\(", source(cell)
            )
        elif "parameters" not in tags(cell):
            assert cell["metadata"]["jupyter"]["source_hidden"]  # folded in JupyterLab


@chapters
def test_figures_are_narrow_enough_to_read_on_a_phone(chapter):
    for cell in code_cells(chapter):
        for output in cell["outputs"]:
            if png := output.get("data", {}).get("image/png"):
                image = Image.open(io.BytesIO(base64.b64decode(png)))
                assert image.width / image.info["dpi"][0] < WIDTH + 0.01


@pytest.mark.parametrize("name", NAMES[1:])
def test_further_reading_is_in_the_bibliography(name):
    (section,) = re.findall(r"## Further reading\n(.*?)\n## ", page(name), re.S)
    addresses = re.findall(r"\]\((https?://[^)]+)\)", section)
    bibliography = (BOOK / "references.bib").read_text("utf-8")
    assert addresses and all(f"{{{address}}}" in bibliography for address in addresses)
