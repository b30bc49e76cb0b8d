import numpy as np
import PIL.Image
import pytest

from ms_workbench.formats.page.writing import write_plain
from ms_workbench.imaging.packing import unpack
from ms_workbench.recognition import ctc
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.layers import STRIDE, Layer, context
from ms_workbench.recognition.line_ink import HEIGHT
from ms_workbench.recognition.network import Network, affine, softmax
from ms_workbench.recognition.network_recognizer import NetworkRecognizer, shipped_recognizer
from ms_workbench.sample.pages import render_page
from ms_workbench.training.datasets import corpus
from ms_workbench.training.datasets.line_store import STORED_HEIGHT, TrainingLine, load_lines
from ms_workbench.training.datasets.mixture import Example, drawing_weights, load_examples
from ms_workbench.training.datasets.targets import target_text
from ms_workbench.training.fine_tuning import LineExample, gradients, with_classes_for

torch = pytest.importorskip("torch")
SMALL = (
    Layer(4, (6, 6), (2, 2), (2, 2)),
    Layer(6, (4, 4), (2, 2)),
    Layer(6, (3, 3), residual=True),
    Layer(8, (3, 4), (1, 2)),
    Layer(12, (1, 5), padding=(0, 0)),
    *context(12, 1, 2, 4),
)


def torch_ctc(logits, classes):
    lengths = (len(logits),), (len(classes),)
    target = torch.tensor(classes)
    return torch.nn.functional.ctc_loss(logits.log_softmax(1), target, *lengths, reduction="sum")


@pytest.mark.parametrize("classes", [[1], [2, 2, 3], [1, 2, 1, 2, 3, 3]])
def test_ctc_and_its_gradient_are_those_of_torch(classes):
    logits = torch.randn(14, 4, generator=torch.manual_seed(0), requires_grad=True)
    loss = torch_ctc(logits, classes)
    loss.backward()
    probabilities = softmax(logits.detach().numpy())
    posteriors, own = ctc.expected(probabilities, np.array(classes))
    assert own == pytest.approx(loss.item(), rel=1e-4)
    assert probabilities - posteriors == pytest.approx(logits.grad.numpy(), abs=1e-4)


@pytest.mark.parametrize("shape", [(12, 40), (40, 12)])
def test_muon_steps_as_that_of_torch_does(shape):
    from ms_workbench.training.networks.muon import Muon

    torch.manual_seed(0)
    start = torch.randn(shape) / 10
    own, theirs = (torch.nn.Parameter(start.clone()) for _ in range(2))
    optimisers = (
        Muon([own], weight_decay=5),
        torch.optim.Muon([theirs], weight_decay=5, adjust_lr_fn="match_rms_adamw"),
    )
    for _ in range(3):
        own.grad = theirs.grad = torch.randn(shape)
        for optimiser in optimisers:
            optimiser.step()
    assert (own - theirs).norm() < 0.05 * (theirs - start).norm()


def test_numpy_reads_and_learns_as_torch_does():
    from ms_workbench.training.networks.recognizer import RecognizerNetwork

    torch.manual_seed(0)
    codec, ink = Codec.of(["", *" abc"]), torch.rand(1, 1, HEIGHT, 24 * STRIDE)
    network = RecognizerNetwork(SMALL, len(codec.labels)).eval()
    for convolution in network.convolutions:
        torch.nn.init.uniform_(convolution.norm.bias, 0, 0.3)
        torch.nn.init.uniform_(convolution.norm.running_var, 0.3, 1)
    # A blank line follows, since torch's lines lie in a ring.
    lines = torch.tensor([0] * 24 + [1] * 8)
    padded = torch.nn.functional.pad(ink, (0, 8 * STRIDE))
    *matrices, head = network.matrices()
    ours = Network(SMALL, {str(n): m for n, m in enumerate(matrices)} | {"written": head}, 5)

    logits = network(padded, lines, torch.zeros(2))
    own = affine(head, ours.frames(ink[0, 0].numpy())[1])
    # The last frames differ, because torch's layers over the image see the blank line.
    assert own[:12] == pytest.approx(logits[:12].detach().numpy(), abs=1e-3)

    weights = {
        name: torch.tensor(matrix, requires_grad=True) for name, matrix in ours.weights.items()
    }
    values = ink.transpose(2, 3)
    for number, layer in enumerate(SMALL):
        matrix = weights[str(number)]
        kernel = matrix[:-1].T.reshape(layer.channels, *layer.kernel, -1).permute(0, 3, 1, 2)
        options = layer.stride, layer.padding, (layer.dilation, 1)
        made = torch.nn.functional.conv2d(values, kernel, matrix[-1], *options).relu()
        values = values + made if layer.residual else made
    head = weights["written"]
    loss = torch_ctc(values[0, :, :, 0].T @ head[:-1] + head[-1], codec.encode("ab ca").tolist())
    loss.backward()
    found, own_loss = gradients(ours, codec, [LineExample(ink[0, 0].numpy(), "ab ca")], None)
    assert own_loss == pytest.approx(loss.item(), rel=1e-4)
    assert found.keys() == weights.keys() - {"0", "1"}
    for name, gradient in found.items():
        assert gradient == pytest.approx(weights[name].grad.numpy(), rel=1e-2, abs=1e-3)


def test_training_resumes_and_saves_a_recogniser_that_reads(tmp_path):
    from ms_workbench.training.recognizer import Recipe, Trainer

    pixels = np.random.default_rng(0).integers(200, size=(STORED_HEIGHT, 400), dtype=np.uint8)
    line = TrainingLine(pixels, "", "some/book")
    for text in ("a b", "a bc"):  # the second run brings a new class
        examples = [Example(line, text, "medieval", False, n < 2) for n in range(30)]
        trainer = Trainer(examples, tmp_path, Recipe(SMALL, batches=1))
        trainer.train(minutes=1e-9)
    recognizer = NetworkRecognizer.among(unpack((tmp_path / "recognizer.npz").read_bytes()))
    assert (trainer.step, recognizer.codec.labels) == (2, ("", " ", "a", "b", "c"))
    image, page = render_page(0)
    again = Trainer(examples, tmp_path / "elsewhere", Recipe(SMALL), recognizer).recognizer()
    first, second = (r.read(image, [next(page.lines)])[0] for r in (recognizer, again))
    assert first.probabilities.shape[1] == 5
    assert np.log(second.probabilities) == pytest.approx(np.log(first.probabilities), abs=0.02)


def test_a_new_script_gets_classes_and_letters_to_search_by():
    shipped = shipped_recognizer()
    codec = with_classes_for(shipped, ["किताब ſ"]).codec
    assert codec.decode(codec.encode("किताब ſ")) == "किताब ſ"
    assert codec.alphabet == shipped.codec.alphabet + "किताब"


@pytest.mark.parametrize(
    ("text", "language", "target"),
    [
        ("Mʳ  l’abbé¬", "fra", "M^r l'abbe\u0301-"),
        ("magᵃ ſunt=", "lat", "magᵃ sunt-"),
        ("pr[im]e", "lat", ""),
        ("f⟦ ⟧de", "lat", ""),
    ],
)
def test_the_sources_conventions_become_one(text, language, target):
    assert target_text(text, language) == target


def test_a_large_manuscript_does_not_crowd_out_a_small_one():
    lines = [TrainingLine(None, "", name) for name in ["a/big"] * 3000 + ["a/small"] * 300]
    weights = drawing_weights([Example(line, "", "medieval", False, False) for line in lines])
    assert weights[:3000].sum() / weights[3000:].sum() == pytest.approx(4, abs=0.1)


def test_the_corpus_holds_the_listed_pages_alone_and_names_one_that_is_missing(tmp_path, capfd):
    image, page = render_page(0)
    (folder := tmp_path / "clones" / "owner" / "books" / "psalter").mkdir(parents=True)
    for name in ("listed", "kept-for-testing"):
        PIL.Image.fromarray(image).save(folder / f"{name}.jpg")
        (folder / f"{name}.xml").write_bytes(write_plain(page, f"{name}.jpg", "2019"))
    (tmp_path / "sources.tsv").write_text(
        "repository\tlines\tlanguage\tremarks\nowner/books\t9\tlat; fro\tABBREVIATIONS EXPANDED.\n"
    )
    rows = (f"owner/books\tpsalter/{name}.xml\tpsalter/{name}.jpg\n" for name in ("listed", "lost"))
    (tmp_path / "pages.tsv").write_text("repository\tannotation\timage\n" + "".join(rows))
    corpus.build(tmp_path, tmp_path / "clones", tmp_path / "out", workers=1)
    found = load_lines(tmp_path / "out" / "owner+books.npz")
    assert [line.text for line in found.lines] == [line.text for line in page.lines]
    assert (found.language, found.expanded) == ("lat", True)
    assert {example.line.manuscript for example in load_examples(tmp_path / "out")} == {
        "owner/books/psalter"
    }
    assert "lost.xml" in capfd.readouterr().err
