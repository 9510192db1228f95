"""Running an installation: the launcher, the broker, backups, monitoring and logs."""
