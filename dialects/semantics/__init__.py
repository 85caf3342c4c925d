"""The tables that give ops their meaning: gates, arithmetic, durations, waveforms and instructions."""
