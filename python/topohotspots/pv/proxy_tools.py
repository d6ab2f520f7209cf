"""Small questions about ParaView's proxies."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from paraview import servermanager

from .. import filters
from ..filters.framework.base import Filter


def wrapped(proxy: Any) -> Any:
    return servermanager._getPyProxy(proxy)


def registered(group: str) -> list[Any]:
    """The bare proxies, which are much cheaper to list than their Python wrappers."""
    iterator = servermanager.vtkSMProxyIterator()
    iterator.SetSessionProxyManager(servermanager.ProxyManager().SMProxyManager)
    iterator.Begin(group)
    proxies = []
    while not iterator.IsAtEnd():
        proxies.append(iterator.GetProxy())
        iterator.Next()
    return proxies


def filter_class(source: Any) -> type[Filter] | None:
    """Our class behind a pipeline proxy, if it is one of ours."""
    name = source.GetXMLName()
    return getattr(filters, name) if name in filters.__all__ else None


def port(source: Any, name: str) -> Any:
    owner = filter_class(source)
    assert owner is not None
    names = [output.name for output in owner.outputs]
    return servermanager.OutputPort(source, names.index(name))


def input_of(representation: Any) -> tuple[Any, int]:
    connection = representation.SMProxy.GetProperty("Input")
    return wrapped(connection.GetProxy(0)), connection.GetOutputPortForConnection(0)


def data_representations(view: Any, visible: bool = True) -> Iterator[Any]:
    for representation in view.Representations:
        connection = representation.SMProxy.GetProperty("Input")
        has_data = connection is not None and connection.GetNumberOfProxies()
        if has_data and connection.GetProxy(0) and (representation.Visibility or not visible):
            yield representation


def data_information(representation: Any) -> Any:
    source, index = input_of(representation)
    return source.SMProxy.GetDataInformation(index)


def metadata_number(information: Any, name: str) -> float | None:
    """A single number in a data set's field data."""
    array = information.GetFieldDataInformation().GetArrayInformation(name)
    return None if array is None else float(array.GetComponentRange(0)[0])


def is_picture(representation: Any) -> bool:
    source, index = input_of(representation)
    owner = filter_class(source)
    return bool(owner and owner.outputs[index].view)


def render_views_of(source: Any, render: bool = True) -> bool:
    """Draw every view that shows a filter, and tell whether there is any."""
    views = [
        view
        for view in map(wrapped, registered("views"))
        if any(input_of(shown)[0] == source for shown in data_representations(view))
    ]
    for view in views if render else ():
        view.StillRender()
    return bool(views)
