"""The passes, in a folder for each stage of the pipeline."""
