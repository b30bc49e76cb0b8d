import pytest

from ms_workbench.errors import InputError
from ms_workbench.formats.transcription import read_transcription


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["In principio\r\ncælum", "ἐν ἀρχῇ ἦν ὁ λόγος", "Deus"])
def test_a_text_is_read_however_it_was_saved(tmp_path, encoding, text):
    (file := tmp_path / "f1r.txt").write_bytes(text.encode(encoding))
    assert read_transcription(file) == text


@pytest.mark.parametrize(
    "content", [b"In principio creavit Deus\n\0\n", b"PK\x03\x04", b"c\xe6lum"]
)
def test_what_is_no_plain_text_is_refused_by_name(tmp_path, content):
    (file := tmp_path / "f1r.txt").write_bytes(content)
    with pytest.raises(InputError, match=r"f1r\.txt"):
        read_transcription(file)
