import gzip
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as st_numpy

from qffnn._checks import LimitError
from qffnn.datasets import read_idx

# The format's type codes, as the struct letters that write them.
LETTERS = {0x08: "B", 0x09: "b", 0x0B: "h", 0x0C: "i", 0x0D: "f", 0x0E: "d"}

seeded = settings(derandomize=True, deadline=None, database=None)


def header(code, shape):
    return bytes([0, 0, code, len(shape)]) + b"".join(n.to_bytes(4, "big") for n in shape)


@st.composite
def idx_files(draw):
    code = draw(st.sampled_from(list(LETTERS)))
    shapes = st_numpy.array_shapes(max_dims=4, min_side=0, max_side=4)
    values = draw(st_numpy.arrays(np.dtype(LETTERS[code]), shapes))
    body = struct.pack(f">{values.size}{LETTERS[code]}", *values.ravel().tolist())
    return values, header(code, values.shape) + body


def packed(content, zipped):
    return gzip.compress(content, mtime=0) if zipped else content


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("idx") / "sample-idx"


@seeded
@given(idx_files(), st.booleans(), st.sampled_from(["", ".gz"]))
def test_any_array_is_read_back_whatever_the_suffix_says(path, file, zipped, suffix):
    values, content = file
    path.with_suffix(suffix).write_bytes(packed(content, zipped))
    result = read_idx(str(path.with_suffix(suffix)))
    np.testing.assert_array_equal(result, values, strict=True)
    assert result.flags.writeable


@seeded
@given(idx_files(), st.booleans(), st.data())
def test_a_file_cut_anywhere_is_named_as_truncated(path, file, zipped, data):
    content = packed(file[1], zipped)
    path.write_bytes(content[: data.draw(st.integers(0, len(content) - 1))])
    with pytest.raises(ValueError, match="sample-idx is truncated"):
        read_idx(path)


@seeded
@given(idx_files(), st.booleans(), st.binary(min_size=1))
def test_extra_bytes_are_refused(path, file, zipped, extra):
    path.write_bytes(packed(file[1] + extra, zipped))
    with pytest.raises(ValueError, match="sample-idx is damaged"):
        read_idx(path)


@seeded
@given(idx_files(), st.data())
def test_a_flipped_bit_in_a_gzipped_file_never_changes_the_values(path, file, data):
    values, content = file[0], bytearray(packed(file[1], True))
    content[data.draw(st.integers(0, len(content) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    path.write_bytes(content)
    try:
        result = read_idx(path)
    except ValueError as error:
        assert path.name in str(error)
    else:
        np.testing.assert_array_equal(result, values, strict=True)


@seeded
@given(st.sampled_from([b"", b"\0\0", b"\0\0\x08\x01", b"\0\0\x0e\x03", b"\x1f\x8b"]), st.binary())
def test_arbitrary_bytes_are_read_whole_or_refused_by_name(path, start, rest):
    path.write_bytes(start + rest)
    try:
        result = read_idx(path)
    except ValueError as error:
        assert path.name in str(error)
    else:
        assert 4 + 4 * result.ndim + result.nbytes == len(start + rest)


@pytest.mark.parametrize(
    "content", [b"<html>Not found</html>", bytes(16), header(0x0A, [1]), header(0x08, [1] * 65)]
)
def test_other_formats_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match="sample-idx is not an IDX file"):
        read_idx(path)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("code", "shape", "error", "message"),
    [
        (0x08, [2**30], ValueError, "truncated: expected 1,073,741,824 bytes of values, found 3"),
        (0x08, [2**30 + 1], LimitError, "need 1,073,741,825 bytes"),
        (0x0E, [2**28], LimitError, "need 2,147,483,648 bytes"),
        (0x08, [2**16] * 4, LimitError, "need 18,446,744,073,709,551,616 bytes"),
        (0x08, [0] + [2**32 - 1] * 3, LimitError, "header is damaged"),
    ],
)
def test_a_huge_header_is_refused_without_allocating(path, zipped, code, shape, error, message):
    path.write_bytes(packed(header(code, shape) + b"abc", zipped))
    tracemalloc.start()
    try:
        with pytest.raises(error, match=message):
            read_idx(path)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()
