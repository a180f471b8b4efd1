"""Map the top-level folders into the one package `covey`."""

from setuptools import find_packages, setup

FOLDERS = ("protocol", "agent", "scenarios", "coordinator")

setup(
    package_dir={"covey": "api"} | {f"covey.{folder}": folder for folder in FOLDERS},
    packages=["covey"]
    + [f"covey.{folder}" for folder in FOLDERS]
    + [f"covey.{folder}.{inner}" for folder in FOLDERS for inner in find_packages(folder)],
)
