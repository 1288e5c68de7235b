"""The compute core: arrays in, frozen results out."""
