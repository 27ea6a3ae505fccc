"""scikit-build-core's backend for pip, which first sees to it that there is a HiGHS."""

import os
import re
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

import highs

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = dict[str, Any] | None
SWITCHED_OFF = re.compile(r"FEASOR_WITH_(HIGHS|CLP)(:BOOL)?=(OFF|0|NO|FALSE)", re.IGNORECASE)


def provide_highs(settings: Settings) -> None:
    if os.environ.get("FEASOR_WITH_HIGHS", "ON") != "ON":
        os.environ["CMAKE_ARGS"] = f"{os.environ.get('CMAKE_ARGS', '')} -DFEASOR_WITH_HIGHS=OFF"
    words = [f"{key}={value}" for key, value in (settings or {}).items()]
    words += [os.environ.get(name, "") for name in ("CMAKE_ARGS", "SKBUILD_CMAKE_DEFINE")]
    if not any(SWITCHED_OFF.search(word) for word in words):
        highs.provide()


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    provide_highs(config_settings)
    return str(build.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    provide_highs(config_settings)
    return str(build.build_editable(wheel_directory, config_settings, metadata_directory))
