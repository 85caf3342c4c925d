"""What a run exchanges with its host: inputs, outputs and externs."""
