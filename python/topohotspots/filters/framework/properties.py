"""A setting as an attribute of a filter, and as VTK's setters and getters."""

from __future__ import annotations

from typing import Any

from ...jobs.framework.settings import Files, Setting


class SettingProperty:
    """On a filter it is the checked value, and on a filter's class the declaration."""

    def __init__(self, setting: Setting[Any]) -> None:
        self.setting, self.__doc__ = setting, setting.help

    def __get__(self, algorithm: Any, owner: type) -> Any:
        return (
            self.setting
            if algorithm is None
            else getattr(algorithm.job.settings, self.setting.name)
        )

    def __set__(self, algorithm: Any, value: Any) -> None:
        if algorithm.job.update({self.setting.name: value}):
            algorithm.Modified()


def add_property(owner: type, setting: Setting[Any]) -> None:
    setattr(owner, setting.name, attribute := SettingProperty(setting))
    if setting.former:
        setattr(owner, setting.former, attribute)
    assign = attribute.__set__

    def setter(algorithm: Any, *values: Any) -> None:
        assign(algorithm, setting.from_vtk(*values))

    def getter(algorithm: Any) -> Any:
        value = algorithm.job.read(setting.name, setting.default)
        if isinstance(setting, Files) and len(value or ()) < 2:
            return value[0] if value else ""
        return setting.unset if value is None else value

    def add(algorithm: Any, *values: Any) -> None:
        assign(algorithm, (*(algorithm.job.read(setting.name) or ()), setting.from_vtk(*values)))

    setter.__doc__ = getter.__doc__ = setting.help
    methods: dict[str, Any] = {"Set": setter, "Get": getter}
    if setting.repeats:
        methods |= {"Add": add, "Clear": lambda algorithm: assign(algorithm, None)}
    for verb, method in methods.items():
        setattr(owner, verb + setting.vtk_name, method)
