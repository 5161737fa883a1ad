import pytest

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
