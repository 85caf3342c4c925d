"""Pictures of a schedule and of a shot, through matplotlib."""
