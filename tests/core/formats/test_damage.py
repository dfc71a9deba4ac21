"""Every format, saved in other ways, mutated and cut short."""

import re

import numpy as np
import pytest

import tdnf
from tdnf.formats import files

pytestmark = pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")

WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"1e-320",
    b"1000000",
    b"99999999999999999999",
    b"nan",
    b"0.5",
    b"x",
    b"\n",
    b'"',
]
TOUCHSTONE = b"! VNA\n# GHz S RI R 50\n1 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n2 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n"
CITI = (
    b"CITIFILE A.01.01\nVAR Freq MAG 2\nDATA S[2,1] RI\nSEG_LIST_BEGIN\nSEG 1e9 2e9 2\nSEG_LIST_END\n"
    b"BEGIN\n0.3,0.4\n0.3,0.4\nEND\n"
)
RIGOL = b"X,CH1,Start,Increment,\nSequence,Volt,-3e-07,5e-10\n0,3.2,\n1,3.1,\n2,3.0,\n"


def is_text(name):
    return not name.endswith((".h5", ".mat", ".npy", ".npz"))


def values(content):
    if isinstance(content, tdnf.Scan):
        return np.concatenate(
            [content.positions.ravel(), *(each.ravel() for each in content.channels.values())]
        )
    return content.pattern(content.freqs[0], [0.4, 2], 1).field.ravel()


def mutations(content, count):
    """Most of them fall in the header, where they do the most harm."""
    random = np.random.default_rng(len(content))
    words = [match.span() for match in re.finditer(rb"[-+\w.]+", content)]
    for _ in range(count):
        start, stop = words[int(min(random.exponential(40), len(words) - 1))]
        at, lines = int(random.integers(len(content))), content.splitlines(keepends=True)
        line = int(min(random.exponential(8), len(lines) - 1))
        yield [
            content[:start] + WORDS[random.integers(len(WORDS))] + content[stop:],
            content[:start] + WORDS[random.integers(len(WORDS))] + content[stop:],
            content[:at] + random.bytes(2) + content[at + 2 :],
            content[: random.choice([at, start])],
            b"".join(lines[:line] + [lines[line]] * int(random.choice([0, 2])) + lines[line + 1 :]),
        ][random.integers(5)]


def assert_result_or_error(path, options):
    try:
        assert np.isfinite(values(files.read(path, **options))).all()
    except tdnf.TdnfError as error:
        assert str(error).startswith(f"{path}: ") and "\n" not in str(error)


def test_a_mutated_file_gives_a_result_or_an_error(any_file, written):
    name, content, options = any_file
    for mutated in mutations(content, 30):
        assert_result_or_error(written(name, mutated), options)


def test_mutated_spherical_waves_give_a_result_or_an_error(antenna, written, tmp_path):
    tdnf.save(tdnf.load(written("a.csv", antenna.csv())), tmp_path / "a.sph")
    for mutated in mutations((tmp_path / "a.sph").read_bytes(), 60):
        assert_result_or_error(written("b.sph", mutated), {})


@pytest.mark.parametrize(
    ("suffix", "content"), [("s2p", TOUCHSTONE), ("cti", CITI), ("csv", RIGOL)], ids=range(3)
)
def test_a_folder_with_a_mutated_file_gives_a_result_or_an_error(written, suffix, content):
    folder, options = written(f"scan/x0_y0.{suffix}", content).parent, {"columns": "ey", "distance": 1}
    assert files.read(folder, **options).channels["ey"][0, 0] == (3.2 if suffix == "csv" else 0.3 + 0.4j)
    for mutated in mutations(content, 60):
        written(f"scan/x1_y0.{suffix}", mutated)
        assert_result_or_error(folder, options)


def test_a_file_cut_off_within_its_rows_is_refused(any_file, written):
    name, content, options = any_file
    at = content.rfind(b"\n", 0, int(0.9 * len(content))) - 3
    with pytest.raises(tdnf.TdnfError, match=r"cut short|where|not a row"):
        files.read(written(name, content[:at]), **options)


def test_text_reads_the_same_however_it_was_saved(any_file, written):
    name, content, options = any_file
    if is_text(name):
        text, clean = content.decode("latin-1"), values(files.read(written(name, content), **options))
        numeric = re.compile(r"(?m)^[-+.\de\t ]*\d[ \t][-+.\de\t ]*$")
        for saved in (
            text.replace("\n", "\r\n").encode("utf-16"),
            text.replace("\n", "\r").encode("utf-8-sig"),
            text.rstrip().encode() + b"\n\n\x1a",
            numeric.sub(lambda row: row[0].replace("e", "D").replace(".", ","), text).encode(),
            numeric.sub(lambda row: ";".join(row[0].split()) + ";", text).encode(),
        ):
            assert np.allclose(values(files.read(written(name, saved), **options)), clean, rtol=0, atol=1e-13)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (
            "hfss.ffd",
            "0 180 13",
            "0 180 1000000000",
            "line 1 gives 1000000000 .* more than the file could hold",
        ),
        ("hfss.ffd", "0 180 13", "0 180 12", "line 305 has more rows than the header"),
        ("hfss.ffd", "0 180 13", "0 180 14", "ends after 325 of the 350 rows announced by line 4"),
        ("cst.ffs", "25 13", "9000 9000", "announces 81000000 rows"),
        (
            "feko.ffe",
            "Theta Samples: 13\n#No. of Phi Samples: 25",
            "Theta Samples: 5\n#No. of Phi Samples: 65",
            "header announces",
        ),
        ("feko.efe", "Electric near", "Magnetic near", "magnetic near field"),
        ("polar.grd", "1 3 2 7", "1 5 2 7", "line 6 has ICOMP = 5"),
        ("circular.cut", "0 15 13 15 2", "0 15 14 15 2", "line 31 has 4 values|line 31 has 'Field'"),
        ("hfss.fld", "Complex Vector", "Vector", "line 2 .* lacks its phase"),
        ("kriss.pnf", b"330", b"430", "line 13 does not hold the 7 complex values"),
    ],
    ids=lambda value: "",
)
def test_a_header_that_contradicts_its_rows_is_named(samples, written, name, old, new, cause):
    content, options = samples[name]
    with pytest.raises(tdnf.TdnfError, match=cause):
        files.read(written(name, content.replace(old, new)), **options)


def test_an_order_of_a_million_is_refused_at_once(written):
    header = "A\nB\n4 4 1000000 1\nC\n" + "0 0 0 0 0\n" * 2 + "D\nE\n0 1.0\n0 0 1 0\n"
    with pytest.raises(tdnf.TdnfError, match="line 3 gives the order 1000000, above the limit"):
        tdnf.load(written("a.sph", header), freq=1e9)


def test_arrays_are_never_unpickled_or_made_from_a_false_header(tmp_path, samples, written):
    np.save(tmp_path / "a.npy", np.array([{}]), allow_pickle=True)
    vast = samples["array.npy"][0].replace(b"(9, 6), }      ", b"(99999,99999),}")
    for path in (tmp_path / "a.npy", written("b.npy", vast)):
        with pytest.raises(tdnf.TdnfError, match="damaged"):
            tdnf.read_scan(path)
