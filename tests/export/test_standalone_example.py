import json
import re
import subprocess
import sys

from treefold._models.opening import open_model
from treefold_runtime.tagging.tagger import Tagger
from treefold_trees.formats.treebank import load_treebank

DRIVER = """
import sys
print(json.dumps([tag(words) for words in json.load(sys.stdin)]))
assert not any(name.startswith(("treefold", "scipy")) or name == "onnx" for name in sys.modules)
"""


def test_the_example_of_the_format_page_gives_the_runtime_tags(golden, tmp_path):
    page = (golden.parent / "docs" / "graphs.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    sentences = [tree.words for tree in load_treebank([golden / "treebank.mrg"])[0]]
    sentences.append(["McFlurbing", "42nd-best", "ÉCOLES", "雪", "x86_64", "?!"])
    export = [sys.executable, "-m", "treefold", "export", "cascade", "-o", "exported"]
    subprocess.run(export, cwd=tmp_path, check=True)
    output = subprocess.check_output(
        [sys.executable, "-c", example + DRIVER], input=json.dumps(sentences).encode(), cwd=tmp_path
    )
    tagger = Tagger(open_model("cascade"))
    expected = [tagger.tagset[number] for number in tagger.tag(sentences)]
    assert [tag for tags in json.loads(output) for tag in tags] == expected
