"""Runs an app under os-ken, which no longer ships a `ryu-manager`. It takes the same arguments."""

import logging
import sys


def main() -> None:
    from os_ken import cfg
    from os_ken.base.app_manager import AppManager

    __import__("os_ken.controller.controller")  # registers the options
    *options, app = sys.argv[1:]
    logging.basicConfig(level=logging.WARNING)
    cfg.CONF(options, default_config_files=[])
    AppManager.run_apps([app])


if __name__ == "__main__":
    main()
