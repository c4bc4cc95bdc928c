"""What repeated trials tell of their stimulus."""
