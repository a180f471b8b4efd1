"""Map the top-level folders into the one package `covey`, and compile the search of the polish if that is possible."""

import os
from pathlib import Path

from setuptools import Extension, find_packages, setup

FOLDERS = ("planning", "protocol", "scenarios", "agent", "coordinator", "simulation", "analysis", "cli")
# Fused multiply-adds would round otherwise than Python does. The kernels are made of many small functions.
FLAGS = ["-g0", "-ffp-contract=off", "-fno-math-errno", "-finline-limit=400"]
FLAGS += [] if "-O" in os.environ.get("CFLAGS", "") else ["-O2"]

# setuptools hands the .pyx file to Cython. If there is no C compiler, the same modules run as Python.
extensions = [
    Extension(
        ".".join(["covey", *source.with_suffix("").parts]),
        sources=[source.as_posix()],
        depends=sorted(module.as_posix() for module in source.parent.glob("*.py")),
        extra_compile_args=[] if os.name == "nt" else FLAGS,
        optional=True,
    )
    for source in sorted(Path("planning").rglob("*.pyx"))
]

setup(
    package_dir={"covey": "api"} | {f"covey.{folder}": folder for folder in FOLDERS},
    packages=["covey"]
    + [f"covey.{folder}" for folder in FOLDERS]
    + [f"covey.{folder}.{inner}" for folder in FOLDERS for inner in find_packages(folder)],
    ext_modules=extensions,
    options={"build_ext": {"parallel": len(extensions)}},
)
