pytest_plugins = ["tests.support.plugin", "tests.fixtures"]
