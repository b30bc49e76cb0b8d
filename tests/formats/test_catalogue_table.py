from ms_workbench.formats.tables.catalogue import read_catalogue


def test_one_hand_has_one_spelling(tmp_path):
    text = "page,hand\nf1,Andre\u0301\u00a0B\nf2,Andr\u00e9 B\n"
    (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    assert [values[0].text for _, values in read_catalogue(path).rows] == ["Andr\u00e9 B"] * 2
