"""Starting a browser is slow, so a few long visits serve all the tests."""

from xml.etree import ElementTree

import pytest

import treefold
from tests.examples.support import visit
from tests.segmenting import golden_texts
from tests.treefold.support import succeed

MARKUP = '<img src=x onerror="alert(1)"></text><b>&amp;\x01'
# A text area has line feeds alone, and the command takes NUL for binary.
PROSE = "\n\n".join([MARKUP, *golden_texts()]).replace("\r", "\n").replace("\0", "")
SIXTY_WORDS = (
    "The ferry that left at noon " + "carried the mail to the island and " * 7 + "sank in the bay."
)
LOOKING = [
    ("write", SIXTY_WORDS),
    ("sight",),
    ("press", "Enlarge"),
    ("press", "See whole"),
    ("touch",),
]
STEPS = {
    "typed": ("type", "We left."),
    "explained": ("explain", "NP", "hover"),
    "copied": ("copy",),
    "too long": ("write", "the boat sank , " * 60),
    "blank": ("write", " "),
    "prose": ("write", PROSE),
    "saved": ("save",),
    "more": ("more",),
}


@pytest.fixture(scope="module")
def visits(exported):
    """The phone's first download of the graph fails."""
    touching = [("retry", "We left."), ("explain", "VBD", "tap")]
    desktop = {"steps": [*STEPS.values(), *LOOKING]}
    phone = {"phone": True, "blocked": "text-parser.onnx", "steps": [*touching, *LOOKING]}
    return visit(exported / "text-parser.onnx", desktop, phone, {"blocked": "labels.mjs"})


@pytest.fixture(scope="module")
def seen(visits):
    return dict(zip(STEPS, visits[0]["results"], strict=False))


def test_it_shows_the_commands_trees(seen, model):
    def trees(text):
        return succeed("parse", "-m", model, "--segmenter=learned", stdin=text).split("\n")[:-1]

    assert seen["more"] == trees(PROSE)[:60] != seen["prose"]["brackets"]
    assert seen["too long"]["brackets"] == trees(seen["too long"]["text"])
    assert (len(seen["too long"]["notes"]), seen["typed"]["notes"]) == (1, [])
    assert (seen["blank"]["brackets"], seen["blank"]["status"]) == ([], "0 sentences.")


def test_typing_replaces_the_sample_and_draws_the_tree(visits, seen, model):
    view, parse = seen["typed"], treefold.load(model).parse("We left.")
    assert len(visits[0]["first"]["brackets"]) > 1
    assert view["brackets"] == [str(parse)] == [seen["copied"]]
    assert (view["words"], view["tags"]) == (list(parse.tokens), list(parse.tags))
    assert sorted(view["phrases"]) == sorted(node.label for node in parse.phrases())


def test_what_is_typed_is_only_text_and_stays_in_the_page(visits, seen):
    desktop = visits[0]
    assert set(seen["prose"]["elements"]) == set(desktop["first"]["elements"])
    assert all(address.startswith(desktop["address"]) for address in desktop["loaded"])
    assert desktop["laterRequests"] == desktop["errors"] == []


def test_a_saved_picture_stands_alone(seen):
    picture = ElementTree.fromstring(seen["saved"])
    styles = picture.find("{http://www.w3.org/2000/svg}style").text
    assert all(f".{each.get('class')}" in styles for each in picture.iterfind(".//*[@class]"))
    assert "onerror" in "".join(picture.itertext())


def test_a_label_explains_itself(visits, seen):
    assert seen["explained"].startswith("NP: noun phrase")
    assert visits[1]["results"][1].startswith("VBD: verb in the past tense")


@pytest.mark.parametrize(("device", "width"), [(0, 1100), (1, 375)])
def test_a_long_tree_is_seen_whole_and_then_enlarged(visits, device, width):
    whole, enlarged, again, touched = visits[device]["results"][-4:]
    assert whole["seen"] == whole["all"] == again["seen"]
    assert whole["scale"] < 0.7 < enlarged["scale"]
    assert min(enlarged["words"], touched["words"]) > 2
    assert touched["scale"] == enlarged["scale"]
    assert whole["pageWidth"] == enlarged["pageWidth"] == width


def test_a_failed_download_is_told_and_can_be_tried_again(visits):
    _, phone, without_script = visits
    assert phone["first"]["status"].startswith("text-parser.onnx could not be downloaded")
    assert phone["results"][0]["words"] == ["We", "left", "."]
    assert without_script["first"]["status"] == "Part of this page could not be downloaded."
