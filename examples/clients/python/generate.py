"""Generates the Python package rumbo.v1 from Rumbo's proto files, in the folder of this script."""

import subprocess
import sys
from pathlib import Path

from google.api import annotations_pb2

output_folder = Path(__file__).resolve().parent
rumbo_protos = output_folder.parents[2] / "protos"

# Rumbo's files import google/api/annotations.proto. The package googleapis-common-protos has it beside its Python code.
google_protos = Path(annotations_pb2.__file__).parents[2]

command = [
    sys.executable,
    "-m",
    "grpc_tools.protoc",
    f"--proto_path={rumbo_protos}",
    f"--proto_path={google_protos}",
    f"--python_out={output_folder}",
    f"--pyi_out={output_folder}",
    f"--grpc_python_out={output_folder}",
    *sorted(rumbo_protos.glob("rumbo/v1/*.proto")),
]
sys.exit(subprocess.call(command))
