import os
import subprocess
import sys

MODULE = """
from chronnect.native.compiling import compiled, kernel

@kernel
def first(values):
    return values[0]

@compiled
def doubled(values):
    return 2 * first(values)
"""
USE = """
import numpy, example
print(example.doubled(numpy.array([21])), len(example.doubled.stats.cache_hits))
"""
# numba goes on working, while what chronnect looks for in it is no longer found.
WITHOUT_INTERNALS = """
from chronnect.native import numba_internals
numba_internals.import_module = lambda name: __import__("numba.renamed")
assert numba_internals.uncounted_references() == {}
"""


def result_and_cache_hits(folder, before="", **environment):
    (folder / "example.py").exists() or (folder / "example.py").write_text(MODULE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | environment
    command = [sys.executable, "-c", before + USE]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_two_kinds_of_processor_share_no_file_of_the_cache(tmp_path):
    assert result_and_cache_hits(tmp_path) == ["42", "0"]
    first = {file: file.read_bytes() for file in tmp_path.rglob("*.nb?")}
    assert result_and_cache_hits(tmp_path, NUMBA_CPU_NAME="generic") == ["42", "0"]
    assert {file: file.read_bytes() for file in first} == first
    assert len(list(tmp_path.rglob("*.nb?"))) == 2 * len(first) > 0
    assert result_and_cache_hits(tmp_path) == ["42", "1"]


def test_without_numbas_internals_code_is_still_compiled_and_cached(tmp_path):
    runs = [result_and_cache_hits(tmp_path, WITHOUT_INTERNALS) for _ in range(2)]
    assert runs == [["42", "0"], ["42", "1"]]
