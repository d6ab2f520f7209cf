"""Point events, and places with a series each."""

from .events import Events as Events
