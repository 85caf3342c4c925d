"""From streams to Qblox sequencers: run a shot with its measurements unknown, then place and roll its events."""
