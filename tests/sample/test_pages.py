import numpy as np

from ms_workbench.imaging.pixels import crop, grey
from ms_workbench.sample.pages import render_page, write_sample


def test_the_seed_decides_the_pixels_but_not_the_text():
    (image, page), (again, same), (other, reworded) = (render_page(1, s) for s in (0, 0, 1))
    assert np.array_equal(image, again) and page == same
    assert not np.array_equal(image, other)
    assert [line.text for line in page.lines] == [line.text for line in reworded.lines]


def test_the_true_words_hold_all_the_ink():
    image, page = render_page(2)
    ink = (grey(image) < 130).astype(np.uint8)
    for word in page.words:
        assert crop(ink, word.box).any()
        crop(ink, word.box)[:] = 0
    assert not ink.any()


def test_the_sample_is_bare_images_named_by_leaf(tmp_path):
    assert write_sample(tmp_path / "new", 2) == sorted((tmp_path / "new").iterdir())
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["f1r.jpg", "f1v.jpg"]
