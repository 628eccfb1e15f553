#!/usr/bin/env python3
"""Compile the kernels to all.ptx, which the binary embeds, and assemble it as a check.

Needs Linux and `pip install -r kernels/requirements.txt`, but no toolkit and no GPU.
"""

import argparse
import ctypes
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

KERNELS = Path(__file__).resolve().parent
ROOT_SOURCE = KERNELS / "all.cu"
PTX = KERNELS / "all.ptx"
OPTIONS = ["--gpu-architecture=compute_75", "--std=c++17", "--fmad=false"]
ARCHITECTURES = ["sm_75", "sm_80", "sm_90"]


def wheel_file(wheel: str, path: str) -> str:
    """The place of a file in an installed wheel, which must have the pinned version."""
    pins = (KERNELS / "requirements.txt").read_text().splitlines()
    for found in metadata.distributions(name=wheel):
        if f"{wheel}=={found.version}" in pins:
            return str(found.locate_file(path))
    sys.exit(f"the pinned {wheel} is missing: pip install -r kernels/requirements.txt")


def c_strings(strings: Sequence[bytes]) -> "ctypes.Array[ctypes.c_char_p]":
    return (ctypes.c_char_p * len(strings))(*strings)


def load_nvrtc() -> ctypes.CDLL:
    folder = wheel_file("nvidia-cuda-nvrtc-cu12", "nvidia/cuda_nvrtc/lib")
    # NVRTC opens this library by name, and the wheel is not on the search path.
    ctypes.CDLL(f"{folder}/libnvrtc-builtins.so.12.0")
    return ctypes.CDLL(f"{folder}/libnvrtc.so.12")


def compile_ptx() -> bytes:
    """The PTX of all kernels. Sources go in by name alone, so no path reaches the output."""
    nvrtc, program = load_nvrtc(), ctypes.c_void_p()
    included = sorted(set(KERNELS.glob("*.cu*")) - {ROOT_SOURCE})
    if nvrtc.nvrtcCreateProgram(
        ctypes.byref(program),
        ROOT_SOURCE.read_bytes(),
        ROOT_SOURCE.name.encode(),
        len(included),
        c_strings([path.read_bytes() for path in included]),
        c_strings([path.name.encode() for path in included]),
    ):
        sys.exit("NVRTC could not take in the sources")

    def output(name: str) -> bytes:
        size = ctypes.c_size_t()
        nvrtc[f"nvrtcGet{name}Size"](program, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value)
        nvrtc[f"nvrtcGet{name}"](program, text)
        return text.value

    options = c_strings([option.encode() for option in OPTIONS])
    failed = nvrtc.nvrtcCompileProgram(program, len(options), options)
    # Warnings count as failures.
    if (log := output("ProgramLog").decode().strip()) or failed:
        sys.exit(log or f"NVRTC failed with code {failed}")
    return output("PTX")


def check_rounding(ptx: str) -> None:
    """Refuse instructions whose result could differ from the CPU's, or from run to run."""
    suspects = {
        "a floating-point atomic": r"\b(atom|red)\.\S*\.f(16|32|64)\b",
        "arithmetic that the assembler may fuse": r"\b(add|sub|mul|mad)\.f(32|64)\b",
        "approximate arithmetic": r"\.(ftz|approx)\b",
    }
    for what, pattern in suspects.items():
        if found := re.search(pattern, ptx):
            sys.exit(f"the PTX holds {what}: {found.group()}")


def assemble(architecture: str) -> None:
    """Fail on a spill or on any use of local memory, and print what each kernel takes."""
    ptxas = wheel_file("nvidia-cuda-nvcc-cu12", "nvidia/cuda_nvcc/bin/ptxas")
    strict = ["--warn-on-spills", "--warn-on-local-memory-usage", "--warning-as-error"]
    command = [
        ptxas,
        f"-arch={architecture}",
        "-v",
        *strict,
        "-o",
        os.devnull,
        str(PTX),
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    usage = r"entry function '(\w+)'.*?Used ([^\n]*)"
    for kernel, used in sorted(re.findall(usage, done.stderr, re.DOTALL)):
        print(f"{architecture}  {kernel:<18} {used}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="write nothing; fail if all.ptx is stale"
    )
    check_only = parser.parse_args().check
    ptx = compile_ptx()
    check_rounding(ptx.decode())
    if not check_only:
        PTX.write_bytes(ptx)
    elif ptx != PTX.read_bytes():
        sys.exit("kernels/all.ptx differs from its sources: run kernels/build.py")
    for architecture in ARCHITECTURES:
        assemble(architecture)


if __name__ == "__main__":
    main()
