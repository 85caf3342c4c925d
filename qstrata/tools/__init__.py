"""The commands `qstrata` and `qopt`."""
