import pytest

from chronnect.study import fingerprints
from chronnect.study.fingerprints import code_fingerprint, imported_modules

CODE = '''"""A module."""
LIMIT = 1
"""Its limit."""

def greet(name=""):
    """Say it."""
    if name:
        print("""Hello # there""")
    return [None, name]  # Both.
'''


def fingerprint(path, code):
    path.write_text(code)
    return code_fingerprint(path)


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("A module.", "Other words.", False),
        ('"""Its limit."""', "", False),
        ('    """Say it."""\n', "    # Say it.\n\n", False),
        ("# Both.", "", False),
        ("[None, name]", "[\n  None,\n  name,\n]", False),
        ("# there", "# here", True),
        ("LIMIT = 1", "LIMIT = 1.0", True),
        ("LIMIT = 1", "LIMIT = True", True),
        ('name=""', "name=None", True),
        ("[None, name]", "[name]", True),
        ("    return", "        return", True),
    ],
)
def test_only_code_counts(tmp_path, old, new, counts):
    assert old in CODE
    before = fingerprint(tmp_path / "before.py", CODE)
    assert (fingerprint(tmp_path / "after.py", CODE.replace(old, new)) != before) == counts


def test_every_way_of_importing_is_followed_and_no_mention(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import chronnect.stats.means\n"
        "def later():\n    from chronnect.stats import (rank,  # Why (not)?\n runs as other)\n"
        "TEXT = '''\nfrom chronnect.stats.filters import band_passed'''\n"
    )
    assert {path.stem for path in imported_modules(script)} == {"script", "means", "rank", "runs"}


def test_remembered_parsing_gives_the_same_fingerprint_and_notices_an_edit(tmp_path, monkeypatch):
    before, memory = fingerprint(tmp_path / "a.py", CODE), tmp_path / "parsed.json"
    fingerprints.remember_parsing(memory)
    fingerprints.recall_parsing(memory)
    assert fingerprint(tmp_path / "b.py", CODE.replace("= 1", "= 2")) != before
    monkeypatch.setattr(fingerprints, "_parse", None)
    assert fingerprint(tmp_path / "c.py", CODE) == before
    memory.write_text(memory.read_text()[:50])
    for file in memory, tmp_path / "absent.json":
        fingerprints.recall_parsing(file)
