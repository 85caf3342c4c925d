"""From streams to Qblox sequencers: run a shot with its measurements unknown, then time its events and roll loops."""
