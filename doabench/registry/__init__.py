"""Finding plugins, building them from parameters and identifying their source."""

from doabench.registry.discovery import Registry
from doabench.registry.inputs import MissingInput
from doabench.registry.plugin import KINDS, Plugin

__all__ = ["KINDS", "MissingInput", "Plugin", "Registry"]
