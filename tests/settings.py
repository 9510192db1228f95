import os
import tempfile

os.environ["EXDATE_HOME"] = tempfile.mkdtemp(prefix="exdate-tests-")

from exdate.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_URL = "memory://"
