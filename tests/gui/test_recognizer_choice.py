from PySide6.QtWidgets import QDialogButtonBox

from ms_workbench.gui.text.recognizer_dialog import RecognizerDialog
from ms_workbench.services.kraken_model import kraken_source
from tests.kraken_models import bar_reader


def choose(user, path=None):
    user.command("Choose the Recogniser…")
    dialog = next(d for d in user.window.findChildren(RecognizerDialog) if d.isVisible())
    if path:
        user.qtbot.keyClicks(dialog.source, str(path))
    else:
        dialog.built_in.click()
    user.push(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    user.settle()
    return user.window.banner.messages[-1], kraken_source(user.window.workspace.project)


def test_a_kraken_model_is_chosen_outlives_a_bad_choice_and_is_given_up(user, tmp_path):
    (tmp_path / "bars.onnx").write_bytes(bar_reader())
    (tmp_path / "bad.mlmodel").write_bytes(b"nothing")
    assert choose(user, tmp_path / "bars.onnx") == (
        "This project is read by the kraken model bars.onnx.",
        "bars.onnx",
    )
    assert choose(user, tmp_path / "bad.mlmodel") == (
        "bad.mlmodel is damaged, or is not a kraken model.",
        "bars.onnx",
    )
    assert choose(user) == ("This project is read by the built-in recogniser.", "")
