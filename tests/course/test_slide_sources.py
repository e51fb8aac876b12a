"""What a slide takes from its chapter, and that it cannot say anything else."""

import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from irslib._base.chapters import BOOK, NAMES, Chapter
from tools import slides
from tools.cropping import cropped
from tools.slide import Slide

CHAPTER = "quadratic_design"
TERMS = [
    *("SNR", "direction sum", "phasor", "beamwidth", "ramp", "gradient", "mode"),
    *("codebook", "pilot", "efficiency", "DFT", "interval", "seam", "average"),
    *("bowl", "patch", "stretch", "sector"),
]
ASK = "Ask: How high?\nAnswer: a quarter | [active_zone]\n"
PAUSE, NEXT, FIGURE = "\n. . .\n", "\n## Two\n", '{{ figure("active_zone") }}'


@pytest.fixture
def made(tmp_path):
    def compose(text):
        (tmp_path / "chapters").mkdir(exist_ok=True)
        (tmp_path / "chapters" / f"{CHAPTER}.md").write_text(f"## One\n{text}", "utf-8")
        deck = f'{{{{ slides("{CHAPTER}") }}}}'
        whole = slides.compose(deck, tmp_path / "html", tmp_path)
        return whole[whole.index("## One") :]

    return compose


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    return {
        path.stem: slides.compose(path.read_text("utf-8"), site)
        for path in slides.SOURCES.glob("*.md")
    }


def shown(deck):
    """What the room can read: no notes, no pictures and no link to the source."""
    hidden = r'<aside.*?</aside>|<div class="source">.*?</div>|<(?:img|iframe) [^>]*>'
    return re.sub(hidden, "", deck, flags=re.S).replace("\N{NO-BREAK SPACE}", " ")


def test_the_decks_agree_with_the_chapters_and_the_weeks_cover_them_all(decks):
    unit = "".join(text for name, text in decks.items() if name.startswith("week"))
    for number in range(1, len(NAMES)):
        assert unit.count(f"<small>Chapter {number}</small>") == 1


def test_no_slide_points_to_a_place_in_the_book(decks):
    text = shown("".join(decks.values()))
    assert not re.findall(r"(?:Explorer|Figure|step) \d\S*|this chapter", text, re.I)
    for row in re.findall(r"^\|.*", text, re.M):
        assert not re.search(r"\b(above|below|yours|Theorem)\b|\(\d+\.\d+\)", row)


def test_the_lecture_stands_without_the_book(decks):
    story = decks["lecture"].partition("**To read:**")[0]
    story = re.sub(
        r'<div class="source">.*?</div>|<(img|iframe) [^>]*>', "", story, flags=re.S
    )
    names = r"(?:Chapter|Figure|Explorer|Exercise|Lemma|Corollary|Theorem)\s\d|\\tag"
    assert not re.findall(names, story)


def test_the_lecture_defines_its_words_before_it_uses_them(decks):
    steps = re.split(r"^## ", shown(decks["lecture"]), flags=re.M)[1:]
    steps = [text for text in steps if not text.startswith("<small>")]
    for term in TERMS:
        first = next(text for text in steps if re.search(rf"\b{term}", text))
        assert re.search(rf"\*\*[^*]*{term}[^*]*\*\*", first), term


def test_the_lectures_parts_take_the_time_that_the_teaching_page_gives(decks):
    planned = re.findall(r"^(\d+) minutes", decks["lecture"], re.M)
    page = (BOOK / "teaching.md").read_text("utf-8").partition("### One lecture")[2]
    assert planned == re.findall(r"^\| (\d+) \|", page.partition("###")[0], re.M)
    assert sum(map(int, planned)) == 90


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{{ figure("active") }}', "has no figure 'active'"),
        ('{{ figure("active_zone", (0, 0.3, 1, 1)) }}', "cuts through"),
        ('{{ figure("active_zone", (0, 0, 1, 0.93)) }}', "takes the label off"),
        ('. . .\n. . .\n{{ figure("active_zone") }}', "almost blank"),
        ('{{ explorer("beam", still={"width": 2}) }}', "from 0 to 1"),
        ('{{ explorer("cornu") }}', "has no explorer 'cornu'"),
        ('{{ explorer("beam", width=0.405) }}', "in steps of 0.01"),
        ('{{ drawing("cat") }}', "no drawing 'cat'"),
        ('{{ equation("4.99") }}', "has no equation '4.99'"),
        ('{{ table("Prices") }}', "has no table 'Prices'"),
        ('{{ table("Design", rows=["cubic"]) }}', "no row or column 'cubic'"),
        ('{{ sentence("for nothing") }}', "has no sentence"),
        ('{{ exercise("4.99") }}', "has no exercise"),
        ('{{ picture("active_zone") }}', "'picture' is undefined"),
        ("The worst case is −26.21 dB.", "does not state 26.21"),
        ("Notes: See Exercise 4.99.", "does not state 4.99"),
    ],
)
def test_what_the_chapter_lacks_stops_the_build(made, text, message):
    with pytest.raises(LookupError, match=f"{CHAPTER}.md, slide 'One': .*{message}"):
        made(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{ASK}\nA **quarter**.{NEXT}{FIGURE}", "'One' has already shown 'a quarter"),
        (f"{FIGURE}\n{ASK}{PAUSE}A quarter.", r"already shown '\[active_zone"),
        (f"{FIGURE}\n## Two\n{ASK}{PAUSE}A quarter.", "'Two': 'One' has already shown"),
        (f"## It is a quarter\n{ASK}{NEXT}{FIGURE}", "already shown 'a quarter"),
        (f"{ASK}{NEXT}{FIGURE}", "'a quarter' is never shown"),
        ("Ask: How high?\n\nLow.", "no line 'Answer:' follows"),
        (f"{FIGURE}\nNotes: Take a vote.", "the notes say 'vote'"),
        (f"## How high?\n{FIGURE}", "its title is a question"),
    ],
)
def test_an_answer_that_comes_before_its_question_stops_the_build(made, text, message):
    with pytest.raises(LookupError, match=message):
        made(text)


def test_what_follows_a_question_waits_for_its_pause(made):
    text = made(f"{ASK}{PAUSE}A quarter.{NEXT}{FIGURE}")
    assert re.search(r'"step fragment" data-fragment-index="1">\s*A quarter', text)
    assert "Answer" not in text


def test_a_figure_is_cut_only_through_blank_paper():
    page = np.full((200, 100), 255, np.uint8)
    for top, grey in (10, 0), (70, 50), (130, 100):
        page[top : top + 50, 20:80] = grey
    image = Image.fromarray(page)
    kept = np.asarray(cropped(image, without=[(0.29, 0.62)]).convert("L"))
    assert [np.sum(kept == grey) for grey in (0, 50, 100)] == [3000, 0, 3000]
    with pytest.raises(LookupError, match="cuts through"):
        cropped(image, without=[(0.2, 0.62)])


def test_a_panel_keeps_the_labels_that_it_shares_with_the_others():
    page = np.full((300, 200), 255, np.uint8)
    page[10:90, 30:190], page[110:270, 30:190] = 0, 50
    page[135:165, 2:10], page[285:295, 80:140] = 100, 150  # the two labels
    top = cropped(Image.fromarray(page), (0.07, 0, 1, 1), [(0.33, 0.93)])
    kept = np.asarray(top.convert("L"))
    assert [np.sum(kept == grey) for grey in (0, 50, 100, 150)] == [12800, 0, 240, 600]
    rows, columns = np.nonzero(kept == 100)
    assert columns.max() < np.nonzero(kept == 0)[1].min()
    assert rows.mean() == pytest.approx(top.height / 2, abs=1)


def test_rows_with_one_heading_are_told_apart_by_their_next_cell():
    table = [["Spacing", "Design", "Score"], ["0.5", "a", "1"], ["0.5", "b", "2"]]
    slide = Slide([SimpleNamespace(table=lambda words: table)])
    text = slide.table("Score", rows={"0.5 | b": "second"}, columns=["Score"])
    assert text.splitlines()[2:] == ["| second | 2 |"]


def test_a_solution_is_only_in_the_notes(made):
    words, notes = made('{{ exercise("4.1") }}').split("<aside")
    assert "What happens" in words and "falls by" not in words and "falls by" in notes


def test_a_slide_follows_the_run_that_made_the_site(made, tmp_path):
    run = json.dumps(Chapter(CHAPTER).notebook(), ensure_ascii=False)
    (folder := tmp_path / "jupyter_execute" / "book").mkdir(parents=True)
    changed = run.replace("| −26.2 |", "| \N{WORD JOINER}−77.7 |")
    (folder / f"{CHAPTER}.ipynb").write_text(changed, "utf-8")
    text = made('{{ table("Design", rows=["quadratic"], columns=["Worst"]) }}')
    assert "| quadratic | \N{WORD JOINER}−77.7 |" in text and "linear" not in text
    with pytest.raises(LookupError, match="77.7"):  # it differs between processors
        made("A search gives −77.7 dB.")
