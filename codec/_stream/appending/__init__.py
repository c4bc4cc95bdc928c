"""Adding frames to a file that other writers, crashes and logrotate also change."""
