"""Every work that a methods text cites is in its BibTeX."""

import ast
import re

from chronnect.report.methods import library
from lab import ROOT

CITATION = re.compile(r"(?:Van )?[A-Z][\w-]+(?: et al\.| and [A-Z]\w+)?(?:, | \()(?:19|20)\d\d")


def test_every_citation_has_one_entry_and_every_entry_is_cited():
    texts = [
        node.value
        for file in (ROOT / "workflow_scripts" / "chronnect").rglob("*.py")
        if "report" in file.parts
        for statement in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(
            statement, ast.Yield | ast.Return | ast.Assign | ast.AnnAssign | ast.AugAssign
        )
        for node in ast.walk(statement)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    citations = {found for text in texts for found in CITATION.findall(text)}
    entries = {own: [one for one in library() if one.is_cited_in(own)] for own in citations}
    assert not [own for own, found in entries.items() if len(found) != 1]
    assert {found[0].bibtex for found in entries.values()} == {one.bibtex for one in library()}
