"""The `tfvs` engine under its released name, for running it with a feedback set of your own."""

from fpt.tfvs.stops import find_path

__all__ = ["find_path"]
