"""Takes the API and the version from the checkout, so that neither can go stale."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import setup

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def compile_api() -> None:
    """Writes descriptors, which unlike generated modules suit every version of protobuf."""
    service = ROOT / "proto/facet/v1/partition_service.proto"
    if not service.is_file():
        sys.exit(f"error: {service} is missing; install from a whole checkout of facet")
    protoc = shutil.which(os.environ.get("PROTOC", "protoc"))
    if protoc is None:
        sys.exit(
            "error: protoc is missing; install version 3.15 or later (protobuf-compiler in "
            "Debian), or name it in the variable PROTOC"
        )
    command = [
        protoc,
        f"--proto_path={ROOT / 'proto'}",
        f"--proto_path={HERE}",
        "--include_imports",
        f"--descriptor_set_out={HERE / 'facet/api.binpb'}",
        str(service),
        str(HERE / "error_details.proto"),
    ]
    subprocess.run(command, check=True)


def version() -> str:
    cmake = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
    return str(re.findall(r"project\(facet VERSION (\S+)", cmake)[0])


compile_api()
setup(version=version())
