"""Settings, by topic. docs/operating.md lists the environment variables that they read."""

from exdate.settings.api import *  # noqa: F403
from exdate.settings.apps import *  # noqa: F403
from exdate.settings.product import *  # noqa: F403
from exdate.settings.running import *  # noqa: F403
from exdate.settings.security import *  # noqa: F403
from exdate.settings.services import *  # noqa: F403
from exdate.settings.web import *  # noqa: F403
