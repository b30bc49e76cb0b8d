import os
import subprocess
import sys


def test_the_package_turns_telemetry_off_before_onnx_runtime_loads():
    program = (
        "import os, sys, ms_workbench;"
        "print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    )
    environment = os.environ | {"ORT_DISABLE_TELEMETRY": "0"}
    said = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert said.split() == ["1", "False"]
